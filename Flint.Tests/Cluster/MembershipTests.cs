using System.Net;
using System.Security.Cryptography.X509Certificates;
using Flint.Host.Hosting;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Tests.Cluster;

public sealed class MembershipTests(PostgresServer postgres) : IClassFixture<PostgresServer>, IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [SkippableFact]
    public async Task The_catalog_and_the_jobs_move_on_when_their_node_leaves()
    {
        await using var cluster = new TestCluster(await postgres.NewDatabaseAsync(), TestCluster.NeverSuspecting);
        var leaving = await cluster.AddAsync();
        await leaving.CreateViewAsync("auto_refresh = true");
        await leaving.HoldsEventuallyAsync(1);
        var staying = await cluster.AddAsync();

        await leaving.StopAsync();
        leaving.Deliver(2);

        await TestFlint.EventuallyAsync(async () => Assert.Equal(2, (await staying.DocumentsAsync("v")).Count));
        var status = await staying.StatusAsync("v");
        Assert.Equal((TestCluster.AddressOf(staying), 2), (status.Node, status.Counters.RowsRead));
    }

    [SkippableFact]
    public async Task A_caller_is_told_when_the_owner_is_lost_and_that_node_stops()
    {
        await using var proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        await using var cluster = new TestCluster(
            await postgres.NewDatabaseAsync(), options => options with { OpenSearch = new() { Url = proxy.Url } });
        await cluster.GrowToAsync(2);
        await cluster.First.CreateViewAsync("incremental_refresh = true");
        await cluster.First.SqlAsync("REFRESH MATERIALIZED VIEW v");
        var owner = await cluster.OwnerOfAsync("v");
        var caller = cluster.Nodes.Single(node => node != owner);
        var (reached, released) = (new TaskCompletionSource(), new TaskCompletionSource());
        proxy.FailNext(HoldAsync, when: request => request.IsBulk);

        var replacing = caller.RefusalAsync("CREATE OR REPLACE MATERIALIZED VIEW v AS SELECT n + 1 AS n FROM t");
        await reached.Task.WaitAsync(Patiently.Limit);
        AkkaCluster.Get(caller.Actors).Down(AkkaCluster.Get(owner.Actors).SelfAddress);

        var refusal = await replacing.WaitAsync(Patiently.Limit);
        released.SetResult();
        Assert.Equal(ErrorKind.Unavailable, refusal.Kind);
        Assert.Equal("NODE_LOST", refusal.Code);
        await owner.Actors.WhenTerminated.WaitAsync(Patiently.Limit);
        await caller.HoldsEventuallyAsync(2);

        async Task<ProxiedReply> HoldAsync(ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward)
        {
            reached.SetResult();
            await released.Task;
            return await forward(request);
        }
    }

    [SkippableFact]
    public async Task A_node_that_is_cut_off_from_the_journal_alone_is_put_out_and_its_work_moves()
    {
        var journal = await postgres.NewDatabaseAsync();
        using var link = new CuttableLink(journal);
        await using var cluster = new TestCluster(journal);
        var isolated = await cluster.AddAsync(options => options with { Postgres = link.Journal });
        await isolated.CreateViewAsync("auto_refresh = true");
        await isolated.HoldsEventuallyAsync(1);
        var staying = await cluster.AddAsync();

        link.Dispose();
        isolated.Deliver(2);

        await isolated.Actors.WhenTerminated.WaitAsync(Patiently.Limit);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(2, (await staying.DocumentsAsync("v")).Count));
        await staying.SqlAsync("CREATE DATABASE afterwards");
        await IsAloneAsync(staying, journal);
    }

    [SkippableFact]
    public async Task A_damaged_entry_in_PostgreSQL_is_left_behind_by_a_full_refresh()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var cluster = new TestCluster(journal, TestCluster.NeverSuspecting);
        var node = await cluster.AddAsync();
        await node.CreateViewAsync("incremental_refresh = true");
        await PostgresServer.ExecuteAsync(journal, "UPDATE flint_events SET payload = '' WHERE manifest LIKE 'build-started/%'");
        await node.RestartAsync();
        Assert.Equal("JOURNAL_DAMAGED", (await node.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Code);

        await node.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");

        Assert.Equal(new[] { 1 }, await node.NumbersAsync());
    }

    [SkippableFact]
    public async Task A_node_that_does_not_share_the_checkpoint_folder_is_refused()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "It needs /proc.");
        var journal = await postgres.NewDatabaseAsync();
        await using var cluster = new TestCluster(journal, TestCluster.NeverSuspecting);
        var member = await cluster.AddAsync();

        // Like a disk that is not mounted, this path leads to another folder in each process.
        var configuration = _files.Write("flint.conf", $$"""
            flint {
              cluster.port = 0
              journal.postgres = "{{journal.ConnectionString}}"
              opensearch.url = "{{member.Options.OpenSearch.Url}}"
              checkpoint.root = "/proc/self/cwd/checkpoints"
            }
            """);
        await using var apart = new FlintProcess(_files, ["run", "--config", configuration, .. _files.SharedArguments]);
        var outcome = await apart.ExitAsync();

        Assert.NotEqual(0, outcome.ExitCode);
        Assert.Contains($"The node {TestCluster.AddressOf(member)} does not see what", outcome.Error);
        await IsAloneAsync(member, journal);
    }

    [SkippableFact]
    public async Task A_node_with_another_OpenSearch_or_default_catalog_is_refused()
    {
        var (journal, store) = (await postgres.NewDatabaseAsync(), await TestStore.UrlAsync());
        await using var ours = await IdentifiedAsync("ours");
        await using var theirs = await IdentifiedAsync("theirs");
        await using var cluster = new TestCluster(
            journal, options => TestCluster.NeverSuspecting(options) with { OpenSearch = new() { Url = ours.Url } });
        var member = await cluster.AddAsync();

        var elsewhere = await Assert.ThrowsAsync<FlintException>(
            () => cluster.AddAsync(options => options with { OpenSearch = new() { Url = theirs.Url } }));
        var renamed = await Assert.ThrowsAsync<FlintException>(
            () => cluster.AddAsync(options => options with { DefaultCatalog = "lake" }));

        Assert.Contains("leads to another OpenSearch", elsewhere.Message);
        Assert.Contains("flint.default-catalog is 'lake' here", renamed.Message);
        await IsAloneAsync(member, journal);

        async Task<FaultProxy> IdentifiedAsync(string id)
        {
            var proxy = await FaultProxy.StartAsync(store);
            Fault identify = (_, _) => Task.FromResult(new ProxiedReply(200, $$"""{"cluster_uuid": "{{id}}"}"""));
            proxy.Choose = request => request.Target.Contains("cluster_uuid") ? identify : null;
            return proxy;
        }
    }

    [SkippableFact]
    public async Task A_node_cannot_take_the_port_of_one_that_runs()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var cluster = new TestCluster(journal, TestCluster.NeverSuspecting);
        var member = await cluster.AddAsync();
        var port = AkkaCluster.Get(member.Actors).SelfAddress.Port.Value;

        var refusal = await Assert.ThrowsAsync<FlintException>(
            () => cluster.AddAsync(options => options with { Cluster = options.Cluster with { Port = port } }));

        Assert.Equal("PORT_UNAVAILABLE", refusal.Code);
        await IsAloneAsync(member, journal);
    }

    [SkippableFact]
    public async Task Only_nodes_with_a_certificate_of_the_clusters_authority_join()
    {
        var journal = await postgres.NewDatabaseAsync();
        var (ours, theirs) = (TestCertificates.Authority("ours"), TestCertificates.Authority("theirs"));
        var log = new Transcript();
        await using var cluster = new TestCluster(journal, TestCluster.NeverSuspecting);
        await cluster.AddAsync(Secured(ours, "a", trusted: [ours]), LoggingTo(log));
        await cluster.AddAsync(Secured(ours, "b", trusted: [ours]));
        await cluster.Nodes[1].SqlAsync("CREATE DATABASE over_tls");

        // The stranger trusts the cluster, so only the cluster's own check of its certificate can keep it out.
        await IsKeptOutAsync(Secured(theirs, "stranger", trusted: [ours, theirs]), log, "CN=stranger is not trusted");

        Assert.Equal(2L, await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_writers"));
        Assert.Equal(2, AkkaCluster.Get(cluster.First.Actors).State.Members.Count);

        async Task IsKeptOutAsync(Func<FlintOptions, FlintOptions> configure, Transcript witness, string complaint)
        {
            var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
            builder.Services.AddSingleton<IHostLifetime, TestLifetime>()
                .AddFlint(configure(cluster.First.Options with { DataDirectory = _files.DataDirectory }));
            using var host = builder.Build();
            var starting = host.StartAsync();
            await Patiently.UntilAsync(() => witness.ToString().Contains(complaint) || starting.IsCompleted);
            host.Services.GetRequiredService<IHostApplicationLifetime>().StopApplication();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => starting.WaitAsync(Patiently.Limit));
        }
    }

    // A refused node must leave: one that vanished would count against the majority.
    private static async Task IsAloneAsync(TestFlint member, PostgresOptions journal)
    {
        var membership = AkkaCluster.Get(member.Actors);
        await TestFlint.EventuallyAsync(() => Task.FromResult(Assert.Single(membership.State.Members)));
        Assert.Equal(1L, await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_writers"));
    }

    private static Action<IServiceCollection> LoggingTo(Transcript log) => services =>
        services.AddLogging(logging =>
            logging.AddProvider(new TerminalLog(new Terminal(TextReader.Null, log, log), LogLevel.Information)));

    private Func<FlintOptions, FlintOptions> Secured(X509Certificate2 issuer, string name, X509Certificate2[] trusted)
    {
        var own = TestCertificates.Issue(issuer, name, IPAddress.Loopback);
        var tls = new ClusterTlsOptions
        {
            Certificate = _files.Write($"{name}.pem", own.ExportCertificatePem()),
            Key = _files.Write($"{name}-key.pem", own.GetECDsaPrivateKey().ExportPkcs8PrivateKeyPem()),
            CaCertificate = _files.Write($"{name}-ca.pem", new X509Certificate2Collection(trusted).ExportCertificatePems()),
        };
        return options => options with { Cluster = options.Cluster with { Tls = tls } };
    }
}
