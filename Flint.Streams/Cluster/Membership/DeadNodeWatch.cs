using Akka.Actor;
using Akka.Cluster;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Runtime;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Streams.Cluster.Membership;

/// <summary>
/// Downs a silent node whose lease on the journal has run out too. The split-brain resolver cannot tell such a death from a
/// partition, and would stop the survivors if they are no majority, as one of two is. It also downs a node that answers
/// but is cut off from the journal, where it would hold jobs that it cannot run.
/// </summary>
internal sealed class DeadNodeWatch : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private readonly AkkaCluster _cluster = AkkaCluster.Get(Context.System);

    public DeadNodeWatch(WriterLease lease) => ReceiveAsync<Look>(async look =>
    {
        foreach (var silent in _cluster.State.Unreachable.Where(IsUndecided))
        {
            // While the journal does not answer, the resolver decides alone.
            var node = ClusterNodes.IncarnationOf(silent.UniqueAddress);
            var isDead = await Settled.OfAsync(lease.TryStrikeDeadAsync(node, CancellationToken.None));
            if (isDead.Value && _cluster.State.Members.Contains(silent))
            {
                _cluster.Down(silent.Address);
            }
        }

        foreach (var cutOff in _cluster.State.Members.Where(IsUndecided)
            .Where(member => lease.CutOff.Contains(ClusterNodes.IncarnationOf(member.UniqueAddress))))
        {
            _cluster.Down(cutOff.Address);
        }

        Timers.StartSingleTimer(look, look, Pause);
    });

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Self.Tell(new Look());

    private static bool IsUndecided(Member member) => member.Status is not (MemberStatus.Down or MemberStatus.Exiting);

    private sealed record Look;
}
