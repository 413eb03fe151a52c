using System.Diagnostics;
using Flint.Catalog.Indexes;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Inspection;
using Flint.Streams.Runtime;

namespace Flint.Streams.Monitoring;

/// <summary>
/// The status of this node's indexes, for instruments, which cannot await. It is read once for each collection and within a
/// limit: an index that does not answer keeps its last values, and is marked as faulted.
/// </summary>
internal sealed class OwnedIndexes(FlintRuntime runtime, IndexDirectory indexes)
{
    /// <summary>The state of an index that has never answered, and so has no values.</summary>
    public const string Unknown = "unknown";

    private static readonly TimeSpan AnswerLimit = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestCollection = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly HashSet<string> _served = [];
    private IReadOnlyList<IndexDefinition> _listed = [];
    private Dictionary<string, IndexStatus> _statuses = [];
    private long _readAt;

    /// <summary>An instrument that asks a second time has begun a new collection.</summary>
    public IEnumerable<IndexStatus> ReadFor(string instrument)
    {
        lock (_gate)
        {
            if (!_served.Add(instrument) || Stopwatch.GetElapsedTime(_readAt) > LongestCollection)
            {
                _statuses = Task.Run(ReadAsync).GetAwaiter().GetResult();
                _readAt = Stopwatch.GetTimestamp();
                _served.Clear();
                _served.Add(instrument);
            }

            return _statuses.Values;
        }
    }

    private static IndexStatus Unheard(IndexDefinition index) =>
        new() { Name = index.Name.FlintName(), Kind = index.Name.KindName(), State = Unknown, RefreshMode = "", Activity = "" };

    private async Task<Dictionary<string, IndexStatus>> ReadAsync()
    {
        using (var limit = new CancellationTokenSource(AnswerLimit))
        {
            var catalog = await Settled.OfAsync(runtime.Catalog.ReadAsync(limit.Token));
            _listed = catalog.Value?.AllIndexes().ToList() ?? _listed;
        }

        using var answers = new CancellationTokenSource(AnswerLimit);
        var owned = _listed.Where(index => indexes.Owns(index.Name.Key()));
        var statuses = await Task.WhenAll(owned.Select(index => ReadAsync(index, answers.Token)));
        return statuses.OfType<IndexStatus>()
            .Where(status => status.State is not ("deleted" or "vacuuming"))
            .ToDictionary(status => status.Name);
    }

    private async Task<IndexStatus?> ReadAsync(IndexDefinition index, CancellationToken cancellation)
    {
        var known = _statuses.GetValueOrDefault(index.Name.FlintName());
        var answer = await Settled.OfAsync(new IndexStatuses(runtime, indexes).ReadAsync(index, cancellation));
        return answer switch
        {
            { Fault: { } fault } => (known ?? Unheard(index)) with { LastError = fault.Message },

            // Without its journal an index knows no counts. Zeros would be taken for a fresh start, and then counted again.
            { Value: { LastError: not null, Counters.Batches: 0 } status } when known is not null =>
                status with { Counters = known.Counters, Retries = Math.Max(status.Retries, known.Retries) },
            _ => answer.Value,
        };
    }
}
