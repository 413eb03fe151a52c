using System.Collections.Concurrent;
using Akka.Actor;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster.Placement;

/// <summary>
/// The sharded entity of one index name. The index's actor runs on this node for as long as its seat does, and is started again
/// in place when the journal fails.
/// </summary>
internal sealed class IndexSeat : ReceiveActor
{
    private readonly ConcurrentDictionary<string, LocalIndex> _owned;
    private readonly KeyValuePair<string, LocalIndex> _entry;

    public IndexSeat(FlintRuntime runtime, string key, ConcurrentDictionary<string, LocalIndex> owned)
    {
        var index = new LocalIndex(runtime, key);
        _owned = owned;
        _entry = new(key, index);
        owned[key] = index;
        index.Wake();

        Receive<Locate>(_ => Sender.Tell(new Located(runtime.Nodes!.Self)));
        Receive<HandOver>(_ =>
        {
            owned.TryRemove(_entry);
            index.DrainAsync().PipeTo(Self, success: () => PoisonPill.Instance, failure: _ => PoisonPill.Instance);
        });
    }

    protected override void PostStop()
    {
        _owned.TryRemove(_entry);
        _entry.Value.Stop();
    }

    /// <summary>The index is to move. Its running batch may finish first.</summary>
    public sealed record HandOver;
}
