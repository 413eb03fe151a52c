using Akka.Actor;
using Flint.Catalog;
using Flint.Checkpoint.Journal;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Sql.Errors;
using Flint.Streams.Batches.Spreading;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Cluster.Membership;
using Flint.Streams.Cluster.Placement;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;
using Flint.Streams.Statements;
using Microsoft.Extensions.DependencyInjection;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Streams.Cluster;

/// <summary>Makes a service a node of a cluster. No other service calls this, and so none loads Akka's cluster.</summary>
internal static class ClusterNode
{
    public static FlintException NotJoined() =>
        new(ErrorKind.Unavailable, "NOT_JOINED", "This node has not joined its cluster yet. Try again, or use another node.");

    public static void AddServices(IServiceCollection services, FlintOptions options) => services
        .AddSingleton(provider => new ClusterNodes(provider.GetRequiredService<ActorSystem>(), options.Cluster!))
        .AddSingleton<IClusterNodes>(provider => provider.GetRequiredService<ClusterNodes>())
        .AddSingleton<Func<CatalogAnswers, ICatalog>>(provider =>
            answers => new SingletonCatalog(provider.GetRequiredService<ClusterNodes>(), answers))
        .AddSingleton<IndexDirectory, ShardedIndexes>()
        .AddSingleton<ISessions>(provider =>
            new SharedSessions(((PostgresJournal)provider.GetRequiredService<IJournal>()).Database, options.SessionIdleTimeout));

    public static async Task StartAsync(FlintRuntime runtime, IndexDirectory directory, StartupWait wait)
    {
        var (system, log) = (runtime.Actors, runtime.Log);
        var (journal, indexes) = ((PostgresJournal)runtime.Journal, (ShardedIndexes)directory);
        var cluster = AkkaCluster.Get(system);
        var lease = journal.Lease;

        ClusterLog.Named(log, runtime.Nodes!.Self);
        SharedSettings.Serve(runtime);
        SharedStorage.Serve(runtime);
        ShareWorker.Serve(runtime, runtime.Nodes);
        system.ActorOf(Props.Create(() => new MembershipWatch(lease, log)));
        system.ActorOf(Props.Create(() => new DeadNodeWatch(lease)));
        SoleWriter.ReleaseOnShutdown(system, lease);
        _ = StopWhenDeposedAsync(runtime, cluster, indexes, lease);

        var joining = new Joining(cluster, (ClusterNodes)runtime.Nodes, lease, wait);
        await wait.RunAsync(() => journal.OpenAsync(createsTables: true, wait.Stopping));
        await joining.JoinAsync();
        await wait.RunAsync(() => SharedSettings.RequireAsync(runtime, wait.Stopping));
        await wait.RunAsync(() => RequireSharedRootAsync(runtime, wait.Stopping));
        await joining.EnrolAsync();

        var region = await indexes.StartAsync();
        ((SingletonCatalog)runtime.Catalog).Start(runtime, region);
    }

    private static async Task RequireSharedRootAsync(FlintRuntime runtime, CancellationToken stopping)
    {
        var root = Sources.Locations.Normalize(runtime.Options.CheckpointRoot!);
        try
        {
            await SharedStorage.RequireAsync(runtime, root, stopping);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new FlintException(ErrorKind.Failed, "CHECKPOINT_NOT_WRITABLE",
                $"flint.checkpoint.root, '{root}', cannot be written: {fault.Message} Check that it is mounted.", fault);
        }
    }

    private static async Task StopWhenDeposedAsync(
        FlintRuntime runtime, AkkaCluster cluster, ShardedIndexes indexes, WriterLease lease)
    {
        await lease.Lost;
        indexes.Abandon();
        ClusterLog.SelfPutOut(runtime.Log);

        // Akka then stops the actor system, and with it the host.
        cluster.Down(cluster.SelfAddress);
    }
}
