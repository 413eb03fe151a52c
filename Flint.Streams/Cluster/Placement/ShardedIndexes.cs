using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Flint.Catalog.Indexes;
using Flint.Sql.Types;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster.Placement;

/// <summary>The directory of a cluster, in which Akka.Cluster.Sharding decides where each index runs.</summary>
internal sealed class ShardedIndexes : IndexDirectory
{
    // Shards are what is balanced, so there are enough for most indexes to have their own. All nodes must agree on it.
    private const int Shards = 4096;

    private static readonly NodeService<Variant<IndexCommand>, CommandAnswer> Running = new("run-index-command");
    private static readonly NodeService<Inspection, Inspected> Inspecting = new("inspect-index");

    private readonly ConcurrentDictionary<string, LocalIndex> _owned = [];
    private readonly ConcurrentDictionary<string, Tagged<IndexState>> _known = [];
    private readonly FlintRuntime _runtime;
    private readonly ClusterNodes _nodes;
    private Owners? _owners;

    public ShardedIndexes(FlintRuntime runtime, ClusterNodes nodes)
    {
        _runtime = runtime;
        _nodes = nodes;
        nodes.Serve(Running, RunHereAsync);
        nodes.Serve(Inspecting, InspectHereAsync);
    }

    private Owners Owners => _owners ?? throw ClusterNode.NotJoined();

    /// <summary>Offers this node as a place for indexes.</summary>
    /// <returns>The shard region.</returns>
    public async Task<IActorRef> StartAsync()
    {
        var (runtime, owned) = (_runtime, _owned);
        var region = await ClusterSharding.Get(runtime.Actors).StartAsync(
            "flint-indexes",
            key => Props.Create(() => new IndexSeat(runtime, key, owned)),
            ClusterShardingSettings.Create(runtime.Actors).WithRole(ClusterSettings.Role),
            HashCodeMessageExtractor.Create(Shards, message => (message as Locate)?.Key),
            ShardAllocationStrategy.LeastShardAllocationStrategy(absoluteLimit: 20, relativeLimit: 1),
            new IndexSeat.HandOver());
        _owners = new Owners(_nodes, region, runtime.Options.StatementPatience);
        return region;
    }

    /// <summary>Ends every job at once, as another node runs it by now.</summary>
    public void Abandon()
    {
        foreach (var index in _owned.Values)
        {
            index.Stop();
        }
    }

    public override bool Owns(string key) => _owned.ContainsKey(key);

    public override async Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation)
    {
        // The other commands would answer a second attempt as if someone else had made the first.
        var onMove = command is Refresh or Verify or Declare ? OnMove.Repeat : OnMove.RunOnce;
        var answer = await Owners.AskAsync(command.Name.Key(), Running, Variant.Of(command), onMove, cancellation);
        return new SqlResult(answer.Columns, answer.Rows.ToAsyncEnumerable(), answer.Warnings);
    }

    public override async Task<IndexSnapshot> InspectAsync(string key, CancellationToken cancellation)
    {
        if (_owned.TryGetValue(key, out var index))
        {
            return await index.InspectAsync(cancellation);
        }

        var known = _known.GetValueOrDefault(key);
        var inspected = await Owners.AskAsync(key, Inspecting, new Inspection(key, known?.Tag), OnMove.Hurry, cancellation);
        var state = _known[key] = inspected.State.Or(known);
        return inspected.Rest with { State = state.Value! };
    }

    private LocalIndex Owned(string key) => _owned.GetValueOrDefault(key) ?? throw Owners.NotHere();

    private async Task<CommandAnswer> RunHereAsync(Variant<IndexCommand> sent, CancellationToken cancellation)
    {
        var command = sent.Open();
        var result = await Owned(command.Name.Key()).RunAsync(command, cancellation);
        return new CommandAnswer(result.Columns, await result.Utf8Rows.ToListAsync(cancellation), result.Warnings);
    }

    private async Task<Inspected> InspectHereAsync(Inspection inspection, CancellationToken cancellation)
    {
        var snapshot = await Owned(inspection.Key).InspectAsync(cancellation);
        return new Inspected(Tagged.Unless(inspection.Known, snapshot.State), snapshot with { State = IndexState.Initial });
    }

    private sealed record CommandAnswer(
        IReadOnlyList<Column> Columns, IReadOnlyList<ReadOnlyMemory<byte>> Rows, IReadOnlyList<string> Warnings);

    private sealed record Inspection(string Key, Guid? Known);

    private sealed record Inspected(Tagged<IndexState> State, IndexSnapshot Rest);
}
