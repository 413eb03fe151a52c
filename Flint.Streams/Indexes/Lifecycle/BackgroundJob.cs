using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Streams.Batches;
using Flint.Streams.Indexes.Inspection;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>
/// What an index does while no caller needs it: finish what a crash left, then refresh itself if it is to. It waits out passing
/// faults without limit, and ends when there is nothing more to do.
/// </summary>
internal sealed class BackgroundJob(IndexContext context)
{
    // Files that arrive together are read in one batch, even if the first is noticed before the others are there.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(10);

    private readonly Settlement _settlement = new(context);
    private DateTimeOffset _lastCheck = DateTimeOffset.MinValue;
    private string? _vanished;

    private IndexOptions Options => context.Live.Definition.Options;

    public async Task<SqlResult> RunAsync()
    {
        await RecordingFailureAsync(stops: false, async () =>
        {
            await _settlement.ResolveLeftoversAsync();
            if (context.State is { Next: not null, PausedAt: null })
            {
                await new Refreshing(context).RefreshAsync(full: false, DiscoveryMode.Background);
            }

            await context.Patience.RunAsync(_settlement.SettleAsync);
        });

        if (context.State is { Phase: IndexPhase.Active, PausedAt: null } && Options.AutoRefresh)
        {
            await RecordingFailureAsync(stops: true, Options.Mode == RefreshMode.Auto ? StreamAsync : FollowScheduleAsync);
        }

        return SqlResult.Done();
    }

    private async Task StreamAsync()
    {
        if (!context.Live.Streamed)
        {
            await RefreshOnceAsync();
        }

        while (true)
        {
            using var sources = await context.Patience.RunAsync(OpenSourcesAsync);
            await StreamUntilTablesChangeAsync(sources);
        }
    }

    private async Task<IndexSources> OpenSourcesAsync()
    {
        try
        {
            return await context.ResumeSourcesAsync(context.Live);
        }
        catch (SqlException dropped) when (dropped.Kind == ErrorKind.NotFound)
        {
            // A table is changed by dropping it and creating it again.
            throw new FlintException(ErrorKind.Unavailable, dropped.Code, dropped.Reason, dropped);
        }
    }

    private async Task StreamUntilTablesChangeAsync(IndexSources sources)
    {
        using var arrivals = new InputSignal(sources.Streams.Values);
        var batches = new BatchStream(context, sources, context.Live);
        while (sources.IsCurrentIn(
            await context.Patience.RunAsync(() => context.Runtime.Catalog.ReadAsync(context.Cancellation))))
        {
            var startedAt = context.Now;
            await MonitorAsync();
            arrivals.Reset();
            await context.Patience.RunAsync(() => batches.CatchUpAsync(DiscoveryMode.Background));
            context.Activity.CaughtUp(startedAt);
            LogVanishing();

            await WaitUntilAsync(startedAt + (Options.RefreshInterval ?? TimeSpan.Zero));
            var untilIdle = batches.Planner.TimeUntilIdle();
            await context.Activity.WatchAsync(arrivals.WaitAsync(
                untilIdle < UntilNextCheck() ? untilIdle.Value : UntilNextCheck(), context.Runtime.Time, context.Draining));
            await Task.Delay(Gathering, context.Draining);
        }
    }

    // Between runs it holds no source and no state. The journal says when the next is due, so a restart does not move it.
    private async Task FollowScheduleAsync()
    {
        while (true)
        {
            var last = new[] { context.State.JobStartedAt, context.State.LastRefresh?.StartedAt }.Max() ?? context.Now;
            var interval = Options.RefreshInterval ?? context.Runtime.Options.ScheduleInterval;
            await WaitUntilAsync(context.Runtime.Scheduler is null ? last + interval : DateTimeOffset.MaxValue);
            await RefreshOnceAsync();
        }
    }

    private async Task RefreshOnceAsync()
    {
        await new Refreshing(context).RefreshAsync(full: false, DiscoveryMode.Background);
        LogVanishing();
        await context.Patience.RunAsync(_settlement.SettleAsync);
    }

    // A location that has never given a row may just not have been made yet.
    private void LogVanishing()
    {
        var missing = context.Live.Progress.Counts.Read > 0 ? context.Activity.Report.Input.MissingLocation : null;
        if (missing is not null && missing != _vanished)
        {
            JobLog.LocationGone(context.Runtime.Log, context.Key, missing);
        }
        else if (missing is null && _vanished is not null)
        {
            JobLog.LocationBack(context.Runtime.Log, context.Key, _vanished);
        }

        _vanished = missing;
    }

    private async Task WaitUntilAsync(DateTimeOffset due)
    {
        while (due - context.Now is { Ticks: > 0 } remaining)
        {
            context.Activity.Waiting(due == DateTimeOffset.MaxValue
                ? "Waiting for its scheduler."
                : $"Waiting for its next run, at {StatusSentence.Clock(due, context.Now)}.");
            await Task.Delay(remaining < UntilNextCheck() ? remaining : UntilNextCheck(), context.Runtime.Time, context.Draining);
            await MonitorAsync();
        }
    }

    private TimeSpan UntilNextCheck() => TimeSpan.FromTicks(
        Math.Max(TimeSpan.TicksPerMillisecond, (context.Runtime.Options.MonitorInterval - (context.Now - _lastCheck)).Ticks));

    private async Task MonitorAsync()
    {
        if (context.Now - _lastCheck < context.Runtime.Options.MonitorInterval)
        {
            return;
        }

        if (!await context.Patience.RunAsync(context.LiveIndexExistsAsync))
        {
            throw IndexOperations.IndexLost(context.Live.Definition.Name);
        }

        await _settlement.TryMirrorAsync();
        context.Warnings.Clear();
        _lastCheck = context.Now;
    }

    private async Task RecordingFailureAsync(bool stops, Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception fault) when (fault is not OperationCanceledException || !context.Draining.IsCancellationRequested)
        {
            context.Draining.ThrowIfCancellationRequested();
            var error = Faults.Explain(fault) is { Code: "INDEX_MISSING" } && context.State.Live is { } live
                ? IndexOperations.IndexLost(live.Definition.Name)
                : Faults.Explain(fault);
            JobLog.Failed(context.Runtime.Log, error.Code == "INTERNAL_ERROR" ? fault : null, context.Key, error.Message);
            context.Activity.Rest();
            await context.RecordAsync(new ErrorMet(error.Message, stops));
            await _settlement.TrySettleAsync();
        }
    }
}
