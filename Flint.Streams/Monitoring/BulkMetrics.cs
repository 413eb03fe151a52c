using System.Diagnostics.Metrics;
using Flint.OpenSearch.Bulk;

namespace Flint.Streams.Monitoring;

/// <summary>
/// The instruments of bulk requests. A histogram forgets what nobody listens to, so durations are held until somebody does.
/// </summary>
internal sealed class BulkMetrics
{
    private const int MostHeld = 10_000;
    private const int ManyHeld = MostHeld / 2;

    private readonly Histogram<double> _duration;
    private readonly List<TimeSpan> _held = [];
    private readonly TaskCompletionSource _holdsMany = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public BulkMetrics(Meter meter, BulkMeasurements bulks)
    {
        _duration = meter.CreateHistogram(
            "flint.bulk.duration", "s", "The time that a bulk request takes.", tags: null,
            new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60],
            });
        meter.CreateObservableCounter("flint.bulk.retries", () => bulks.Retries, "{retry}", "Bulk requests sent again.");
        meter.CreateObservableCounter("flint.bulk.sent", ObserveBytes, "By", "The size of bulk requests, before compression.");
        bulks.Sent += Record;

        // A collection observes before it reads its histograms, so the first one has what was held.
        long ObserveBytes()
        {
            Release();
            return bulks.Bytes;
        }
    }

    /// <summary>Completes when a listener that wants every duration should wait no longer.</summary>
    public Task HoldsMany => _holdsMany.Task;

    private void Record(TimeSpan took)
    {
        lock (_held)
        {
            Release();
            if (_duration.Enabled)
            {
                _duration.Record(took.TotalSeconds);
            }
            else if (_held.Count < MostHeld)
            {
                _held.Add(took);
            }

            if (_held.Count == ManyHeld)
            {
                _holdsMany.TrySetResult();
            }
        }
    }

    private void Release()
    {
        lock (_held)
        {
            if (_duration.Enabled)
            {
                _held.ForEach(took => _duration.Record(took.TotalSeconds));
                _held.Clear();
            }
        }
    }
}
