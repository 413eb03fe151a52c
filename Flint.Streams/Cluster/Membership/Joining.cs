using System.Diagnostics;
using Akka.Actor;
using Akka.Cluster;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Sql.Errors;
using Flint.Streams.Cluster.Calls;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Streams.Cluster.Membership;

/// <summary>
/// Joins the nodes that the journal lists, or founds the cluster if none of them is alive. The database lets only one node
/// found it, so no order of starts and no partition can leave two clusters on one journal.
/// </summary>
internal sealed class Joining(AkkaCluster cluster, ClusterNodes nodes, WriterLease lease, StartupWait wait)
{
    private static readonly TimeSpan RejoinAfter = TimeSpan.FromSeconds(5);

    private readonly Writer _self = new(nodes.Incarnation, $"{nodes.Self} on {Environment.MachineName}", nodes.Self);
    private Stopwatch? _sinceAsked;

    private bool IsWriter => lease.Holder.Length > 0;

    /// <summary>Ends when this node is a member.</summary>
    public Task JoinAsync() => wait.RunAsync(async () =>
    {
        if (cluster.SelfMember.Status != MemberStatus.Up)
        {
            throw new FlintException(
                ErrorKind.Unavailable, "NOT_JOINED", IsWriter ? "The cluster is being founded." : await AdvanceAsync());
        }
    });

    /// <summary>Ends when this node may write.</summary>
    public Task EnrolAsync() => wait.RunAsync(async () =>
    {
        if (!IsWriter && !await lease.TryTakeBesideAsync(_self, [.. nodes.Incarnations], wait.Stopping))
        {
            throw Dissolved();
        }
    });

    private static FlintException Dissolved() => new(
        ErrorKind.Failed, "CLUSTER_DISSOLVED", "The cluster broke up while this node was joining it. Start the node again.");

    /// <returns>What is being waited for.</returns>
    private async Task<string> AdvanceAsync()
    {
        var others = await lease.ListOthersAsync(_self, wait.Stopping);
        var isWelcomed = !cluster.State.Members.IsEmpty;
        if (nodes.HasEnded || (isWelcomed && others.Count == 0))
        {
            throw Dissolved();
        }

        if (others.Count == 0 && await lease.TryTakeAloneAsync(_self, wait.Stopping))
        {
            cluster.Join(cluster.SelfAddress);
        }

        var seeds = others.Select(other => other.Address).OfType<string>().Where(address => address != nodes.Self).ToList();
        if (!isWelcomed && seeds.Count > 0 && !(_sinceAsked?.Elapsed < RejoinAfter))
        {
            _sinceAsked = Stopwatch.StartNew();
            var system = $"{cluster.SelfAddress.Protocol}://{cluster.SelfAddress.System}";
            cluster.JoinSeedNodes(seeds.Select(seed => Address.Parse($"{system}@{seed}")));
        }

        return $"The journal is in use by {string.Join(", ", others.Select(other => other.Place))}. " + (seeds.Count > 0
            ? "To join them, the nodes must reach each other's flint.cluster.host and port, and agree on TLS."
            : "Stop that process, or make both nodes of one cluster, each with its own flint.cluster.host and port.");
    }
}
