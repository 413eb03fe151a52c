using Flint.Host.Configuration;
using Flint.OpenSearch;

namespace Flint.Tests.Hosting;

public sealed class ConnectionKeyTests : IDisposable
{
    private const string Role = "arn:aws:iam::123456789012:role/flint";
    private const string Emr = """
        spark.datasource.flint { host = search, port = -1, scheme = https, auth = sigv4, region = eu-west-1 }
        spark.datasource.flint.customAWSCredentialsProvider = com.amazonaws.emr.AssumeRoleAWSCredentialsProvider

        """;

    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("", Role)]
    [InlineData($"spark.emr-serverless.driverEnv.ASSUME_ROLE_CREDENTIALS_ROLE_ARN = \"{Role}\"", null)]
    public void The_setup_for_EMR_assumes_its_role(string more, string? variable)
    {
        var configuration = Load(Emr + more, variable);

        Assert.Equal(new SigV4Options { Region = "eu-west-1", RoleArn = Role }, configuration.Service.OpenSearch.Signing);
        Assert.Empty(configuration.Warnings);
    }

    [Theory]
    [InlineData("spark.datasource.flint { auth = sigv4, auth.servicename = aoss }", "us-west-2")]
    [InlineData("opensearch { aws.sigv4.enabled = true, serverless = true }", "us-east-1")]
    [InlineData("flint.opensearch { url = \"https://id.eu-west-1.aoss.amazonaws.com\", sigv4.enabled = true }", null)]
    public void Serverless_is_recognised(string text, string? region)
    {
        var options = Load(text).Service.OpenSearch;

        Assert.Equal((true, region), (options.IsServerless, options.Signing.Region));
    }

    [Theory]
    [InlineData("flint.opensearch.url = [\"http://a:1\", \"https://b:2\"]", "http://a:1/ https://b:2/")]
    [InlineData("flint.opensearch.url = \"http://a:1, https://b:2\"", "http://a:1/ https://b:2/")]
    [InlineData("flint.opensearch.url = \"http://me:x,y@a:1\"", "http://me:x,y@a:1/")]
    [InlineData("opensearch { nodes = \"a, https://b:2\", port = 1, nodes.path.prefix = es }", "http://a:1/es https://b:2/es")]
    public void Every_node_is_kept(string text, string nodes)
    {
        var options = Load(text).Service.OpenSearch;

        Assert.Equal(nodes, string.Join(' ', options.FailoverUrls.Prepend(options.Url)));
    }

    [Theory]
    [InlineData(Emr, "Set the environment variable ASSUME_ROLE_CREDENTIALS_ROLE_ARN")]
    [InlineData("flint.opensearch { username = me, sigv4 { enabled = true, region = r } }", "cannot carry both")]
    [InlineData("flint.opensearch.sigv4 { enabled = true, region = r, secret-key = hush }", "Give both, or neither")]
    [InlineData("flint.opensearch.url = [\"http://a\", \"me:hush@b\"]", "must be an address")]
    [InlineData("flint.opensearch.client-key = key.pem", "without its certificate")]
    [InlineData("opensearch.net.ssl.keystore { location = \"file:///no/such.p12\", pass = hush }", "Cannot read '/no/such.p12'")]
    public void A_mistake_is_reported_without_its_secret(string text, string expected)
    {
        var message = Assert.Throws<ConfigurationException>(() => Load(text)).Message;

        Assert.Contains(expected, message);
        Assert.DoesNotContain("hush", message);
    }

    [Fact]
    public void Keys_of_writing_become_options_of_every_table()
    {
        var configuration = Load("spark.opensearch.mapping.id = key\nspark.datasource.flint.ignore.id_column = false");

        Assert.Equal(["ignore.id_column", "mapping.id"], configuration.Service.OpenSearchTableOptions.Keys.Order());
        Assert.Empty(configuration.Warnings);
    }

    private HostConfiguration Load(string text, string role = null) => HostConfiguration.Load(
        _workspace.Write("flint.conf", text), [], name => name == "ASSUME_ROLE_CREDENTIALS_ROLE_ARN" ? role : null);
}
