using Flint.Host.Configuration;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Hosting;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Cluster;

public sealed class ClusterConfigurationTests : IDisposable
{
    private const string Valid = """
        flint {
          cluster {}
          data-dir = data
          journal.postgres = "Host=127.0.0.1;Database=flint"
          opensearch.url = "http://127.0.0.1:9200"
          checkpoint.root = data-shared
        }
        """;

    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("journal.postgres = null", "Set flint.journal.postgres")]
    [InlineData("journal.postgres = \"postgres://flint:hidden@db/flint\"", "must be a connection string")]
    [InlineData("opensearch.url = null", "Set flint.opensearch.url")]
    [InlineData("checkpoint.root = null", "Set flint.checkpoint.root")]
    [InlineData("checkpoint.root = \"data/checkpoints\"", "outside the data directory")]
    [InlineData("cluster.host = node1", "Set flint.cluster.tls")]
    [InlineData("cluster.bind-host = \"0.0.0.0\"", "Set flint.cluster.tls")]
    [InlineData("cluster { host = \"0.0.0.0\", allow-unauthenticated = true }", "set flint.cluster.bind-host")]
    [InlineData("cluster.tls.certificate = node.pem", "needs both")]
    [InlineData("cluster.failure-timeout = 10ms", "from 1 second")]
    public void What_would_be_unsafe_in_a_cluster_is_refused(string setting, string remedy)
    {
        var refusal = Assert.Throws<ConfigurationException>(() => Load(setting));

        Assert.Contains(remedy, refusal.Message);
        Assert.DoesNotContain("hidden", refusal.Message);
    }

    [Fact]
    public void The_section_alone_makes_a_node_on_loopback()
    {
        Assert.Equal(new ClusterOptions { Host = "127.0.0.1", Port = 8471 }, Load("").Cluster);
        Assert.Null(Load("cluster.enabled = false").Cluster);
        Assert.Equal("node1", Load("cluster { host = node1, allow-unauthenticated = true }").Cluster.Host);
    }

    [Fact]
    public void Options_in_code_meet_the_same_rules()
    {
        var open = Load("") with { Cluster = new() { Host = "node1" } };

        var refusal = Assert.Throws<FlintException>(() => new ServiceCollection().AddFlint(open));

        Assert.Contains("flint.cluster.tls", refusal.Message);
    }

    [SkippableFact]
    public async Task A_single_service_loads_nothing_of_a_cluster()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It reads /proc.");
        await using var service = new FlintProcess(_workspace, ["run", .. _workspace.SharedArguments]);
        (await _workspace.RunAsync("sql", "--server", await service.UrlAsync(), "-e", "SHOW FLINT INDEXES")).Success();

        var loaded = await File.ReadAllTextAsync($"/proc/{service.Id}/maps");

        Assert.Contains("Akka.Persistence.dll", loaded);
        Assert.DoesNotMatch(@"Akka\.(Cluster|Remote|DistributedData)|DotNetty|Npgsql", loaded);
    }

    private FlintOptions Load(string setting) =>
        HostConfiguration.Load(_workspace.Write("flint.conf", $"{Valid}\nflint {{ {setting} }}"), [], _ => null).Service;
}
