using Flint.OpenSearch;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Errors;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Writing;

public sealed class TableConnectionTests(ProxiedService shared) : WritingTest(shared)
{
    private static readonly OpenSearchOptions Service = new()
    {
        Url = new Uri("https://own:9200"),
        FailoverUrls = [new Uri("https://own2:9200")],
        ClientCertificate = "own.p12",
        Signing = new SigV4Options { Region = "eu-west-1", AccessKey = "a", SecretKey = "s" },
    };

    [Fact]
    public async Task A_table_is_written_on_Serverless_with_its_own_keys()
    {
        var collection = new ServerlessCollection(Proxy, signed: true);
        var options = $$"""
            resource '{db}', url '{{Proxy.Url}}', auth 'sigv4', region 'eu-west-1', auth.servicename 'aoss',
            `sigv4.access-key` 'AKID', `sigv4.secret-key` '{{SigningTests.Secret}}', http.compression 'true',
            write.refresh_policy 'true', request.completionDelayMillis '0', `visibility-delay` '0'
            """;

        await Flint.SqlAsync($"CREATE TABLE t USING flint OPTIONS ({options}) AS SELECT 1 AS n");
        await Flint.SqlAsync("INSERT OVERWRITE t VALUES (2)");
        await Flint.SqlAsync("INSERT INTO t VALUES (3)");

        await AdminAsync("POST", "{db}/_refresh");
        Assert.Equal(["[2]", "[3]"], await Flint.RowsAsync("SELECT n FROM t"));
        Assert.Empty(collection.Refused);
        Assert.DoesNotContain(SigningTests.Secret, string.Concat(await Flint.RowsAsync("DESCRIBE EXTENDED t")));
    }

    [Theory]
    [InlineData("nodes", "a, https://b:1", "http://a:9200/ https://b:1/")]
    [InlineData("url", "http://me:x,y@a:1, http://b:2", "http://me:x,y@a:1/ http://b:2/")]
    public void Another_address_has_its_own_nodes_and_none_of_the_services_credentials(string key, string value, string nodes)
    {
        var options = Read((key, value));

        Assert.Equal(nodes, string.Join(' ', options.FailoverUrls.Prepend(options.Url)));
        Assert.Equal((null, null), (options.Signing, options.ClientCertificate));
    }

    [Fact]
    public void Batch_keys_change_the_services_connection_and_keep_its_credentials()
    {
        var options = Read(("batch.size.bytes", "2mb"), ("batch.size.entries", "0"), ("retry.bulk.initial_backoff", "4"));

        Assert.Equal(
            (2 << 20, int.MaxValue, 4), (options.BatchBytes, options.BatchCount, options.Retry.BulkInitialBackoff.Seconds));
        Assert.Equal(Service.Signing, options.Signing);
        Assert.Null(Read(("username", "me")).Signing);
    }

    [Fact]
    public void A_statement_cannot_choose_a_role_for_the_services_credentials() => Assert.Contains(
        "only beside keys of its own",
        Assert.Throws<FlintException>(() => Read(("sigv4.role-arn", "arn:aws:iam::123456789012:role/other"))).Message);

    [Fact]
    public void A_statement_has_only_requests_to_Amazon_signed_with_the_services_credentials()
    {
        Assert.True(Read(("url", "https://id.eu-west-1.aoss.amazonaws.com"), ("auth", "sigv4")).IsServerless);
        Assert.Contains(
            "cannot have requests to search.example signed",
            Assert.Throws<FlintException>(() => Read(("url", "https://search.example"), ("auth", "sigv4"))).Message);
    }

    private static OpenSearchOptions Read(params (string Key, string Value)[] written) =>
        ConnectionOptions.Read(TableOptions.None.With(written.ToDictionary()), Service);
}
