using Akka.Actor;
using Flint.Catalog;

namespace Flint.Streams.Cluster.Placement;

/// <summary>
/// The cluster singleton. The catalog's actor runs on this node for as long as the seat does. Sharding starts an entity only
/// when it is sent something, so the seat also sees to it that every index in the catalog runs somewhere.
/// </summary>
internal sealed class CatalogSeat : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private readonly Dictionary<IActorRef, string> _seated = [];
    private readonly HostedCatalog _catalog;
    private readonly IActorRef _region;

    public CatalogSeat(string node, Func<Action, HostedCatalog> host, IActorRef region)
    {
        var self = Self;
        _catalog = host(() => self.Tell(new Review()));
        _region = region;

        Receive<Locate>(_ => Sender.Tell(new Located(node)));
        Receive<Review>(_ => Read());
        Receive<CatalogState>(WakeUnseated);
        Receive<Status.Failure>(_ => ReviewLater());
        Receive<Located>(_ => { _seated[Context.Watch(Sender)] = Uri.UnescapeDataString(Sender.Path.Name); });
        Receive<Terminated>(gone =>
        {
            _seated.Remove(gone.ActorRef);
            ReviewLater();
        });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Read();

    protected override void PostStop() => _catalog.Dispose();

    private void Read() =>
        _catalog.Client.ReadAsync(CancellationToken.None).PipeTo(Self, failure: fault => new Status.Failure(fault));

    private void WakeUnseated(CatalogState state)
    {
        foreach (var key in state.Indexes.Keys.Except(_seated.Values))
        {
            _region.Tell(new Locate(key));
            ReviewLater();
        }
    }

    private void ReviewLater()
    {
        if (!Timers.IsTimerActive(nameof(Review)))
        {
            Timers.StartSingleTimer(nameof(Review), new Review(), RetryPause);
        }
    }

    private sealed record Review;
}
