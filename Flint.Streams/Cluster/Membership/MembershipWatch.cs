using Akka.Actor;
using Akka.Cluster;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Streams.Cluster.Calls;
using Microsoft.Extensions.Logging;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Streams.Cluster.Membership;

/// <summary>Logs the cluster's changes, and takes the right to write from each node that is put out of it.</summary>
internal sealed class MembershipWatch : ReceiveActor, IWithTimers
{
    private readonly AkkaCluster _cluster = AkkaCluster.Get(Context.System);

    public MembershipWatch(WriterLease lease, ILogger log)
    {
        Receive<ClusterEvent.MemberUp>(up => ClusterLog.Joined(log, NameOf(up.Member)));
        Receive<ClusterEvent.UnreachableMember>(silent => ClusterLog.Unreachable(log, NameOf(silent.Member)));
        Receive<ClusterEvent.ReachableMember>(back => ClusterLog.Reachable(log, NameOf(back.Member)));
        Receive<ClusterEvent.MemberExited>(exited => ClusterLog.Left(log, NameOf(exited.Member)));
        Receive<ClusterEvent.MemberDowned>(downed => IsSelf(downed.Member), _ => lease.GiveUp());

        // Not before it is removed: a minority downs its own side, but only the side that stays removes anyone.
        Receive<ClusterEvent.MemberRemoved>(removed => !IsSelf(removed.Member) && !_cluster.IsTerminated, removed =>
        {
            if (removed.PreviousStatus != MemberStatus.Exiting && !lease.Lost.IsCompleted)
            {
                ClusterLog.PutOut(log, NameOf(removed.Member));
                Self.Tell(new Strike(ClusterNodes.IncarnationOf(removed.Member.UniqueAddress)));
            }
        });
        Receive<ClusterEvent.IMemberEvent>(_ => { });
        Receive<Strike>(strike => lease.StrikeAsync(strike.Writer, CancellationToken.None)
            .PipeTo(Self, failure: _ => new StrikeFailed(strike)));
        Receive<StrikeFailed>(failed => Timers.StartSingleTimer(failed.Strike, failed.Strike, TimeSpan.FromSeconds(1)));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => _cluster.Subscribe(
        Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.IMemberEvent), typeof(ClusterEvent.IReachabilityEvent));

    private static string NameOf(Member member) => ClusterNodes.NameOf(member.Address);

    private bool IsSelf(Member member) => member.UniqueAddress == _cluster.SelfUniqueAddress;

    private sealed record Strike(string Writer);

    private sealed record StrikeFailed(Strike Strike);
}
