using System.Diagnostics.Metrics;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Monitoring;

/// <summary>The meter of one service. Nothing is read or computed until a listener asks.</summary>
internal sealed class FlintMetrics : IDisposable
{
    public const string MeterName = "Flint.Streams";

    private const string Faulted = "flint.index.faulted";
    private const string StateName = "flint.index.state";

    private readonly OwnedIndexes _indexes;

    public FlintMetrics(FlintRuntime runtime, IndexDirectory indexes)
    {
        _indexes = new OwnedIndexes(runtime, indexes);
        Bulks = new BulkMetrics(Meter, runtime.OpenSearch.Measurements);

        Counter("flint.batches", "{batch}", "Batches committed.", index => index.Counters.Batches);
        Counter("flint.rows.read", "{row}", "Rows read by committed batches.", index => index.Counters.RowsRead);
        Counter("flint.rows.processed", "{row}", "Rows that gave no dead letter.", index => index.Counters.RowsProcessed);
        Counter("flint.documents.written", "{document}", "Documents written.", index => index.Counters.DocumentsWritten);
        Counter("flint.misfits", "{value}", "Values that did not fit and were read as NULL.", index => index.Counters.Misfits);
        Counter("flint.retries", "{retry}", "Attempts that a passing fault ended.", index => index.Retries);
        Meter.CreateObservableCounter(
            "flint.dead_letters", Observe("flint.dead_letters", DeadLetters), "{letter}", "Rows set aside, by stage.");

        Gauge("flint.lag", "s", "How long ago the index was last known to hold all input.", index => index.LagSeconds);
        Gauge("flint.backlog", "By", "Bytes of files found and not yet committed.", index => Backlog(index, "bytes"));
        Gauge("flint.backlog.records", "{record}", "The same for topics.", index => Backlog(index, "records"));
        Gauge("flint.watermark", "s", "The watermark, since the Unix epoch.", index => UnixSeconds(index.Watermark));
        Gauge("flint.last_refresh", "s", "The last refresh, since the Unix epoch.", index => UnixSeconds(index.LastRefresh));
        Gauge("flint.state.size", "By", "The size of the aggregate state.", index => index.StateBytes);
        Gauge("flint.index.paused", null, "1 while its job is paused.", index => index.Paused ? 1 : 0);
        Gauge(Faulted, null, "1 while it has an error or is stalled.", index => index.LastError is null ? 0 : 1);
        Meter.CreateObservableGauge(StateName, Observe(StateName, State), null, "1 for its present state.");
    }

    public Meter Meter { get; } = new(MeterName);

    public BulkMetrics Bulks { get; }

    public void Dispose() => Meter.Dispose();

    private static double? UnixSeconds(DateTimeOffset? time) => (time - DateTimeOffset.UnixEpoch)?.TotalSeconds;

    private static double? Backlog(IndexStatus index, string unit) => index.BacklogUnit == unit ? index.Backlog : null;

    private static KeyValuePair<string, object?> Label(IndexStatus index) => new("index", index.Name);

    private static IEnumerable<Measurement<long>> State(IndexStatus index) =>
        [new(1, Label(index), new("kind", index.Kind), new("state", index.State))];

    private static IEnumerable<Measurement<long>> DeadLetters(IndexStatus index) =>
    [
        new(index.Counters.Undecodable, Label(index), new("stage", "undecodable")),
        new(index.Counters.FailedInExpression, Label(index), new("stage", "expression")),
        new(index.Counters.NoEventTime, Label(index), new("stage", "no_event_time")),
        new(index.Counters.Late, Label(index), new("stage", "late")),
        new(index.Counters.Rejected, Label(index), new("stage", "rejected")),
    ];

    private void Counter(string name, string unit, string description, Func<IndexStatus, long> read) =>
        Meter.CreateObservableCounter(name, Observe<long>(name, index => [new(read(index), Label(index))]), unit, description);

    /// <param name="read">Gives null for an index that has no such value, which then has no series.</param>
    private void Gauge(string name, string? unit, string description, Func<IndexStatus, double?> read) =>
        Meter.CreateObservableGauge(
            name, Observe<double>(name, index => read(index) is { } value ? [new(value, Label(index))] : []), unit, description);

    private Func<IEnumerable<Measurement<T>>> Observe<T>(string name, Func<IndexStatus, IEnumerable<Measurement<T>>> measure)
        where T : struct => () => _indexes.ReadFor(name)
            .Where(index => index.State != OwnedIndexes.Unknown || name is Faulted or StateName)
            .SelectMany(measure);
}
