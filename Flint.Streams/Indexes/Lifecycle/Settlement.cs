using System.Text.Json.Nodes;
using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.OpenSearch.Indexes;
using Flint.Sql.Errors;
using Flint.Streams.Indexes.Metadata;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>
/// Makes the world agree with an index's journal: the alias, the metadata, old generations, the schedule and the catalog.
/// Every step can be repeated, so whatever a crash interrupts is finished by doing it all again.
/// </summary>
internal sealed class Settlement(IndexContext context)
{
    private static readonly TimeSpan OneTry = TimeSpan.FromSeconds(10);

    private FlintRuntime Runtime => context.Runtime;

    private IndexState State => context.State;

    /// <summary>Undoes a CREATE that never answered, and finishes whatever else is unsettled.</summary>
    public async Task ResolveLeftoversAsync()
    {
        if (State.Phase == IndexPhase.Creating)
        {
            await context.RecordAsync(new BuildAbandoned());
        }

        await (State.Phase == IndexPhase.Vacuuming ? context.Patience.RunAsync(SettleAsync) : TrySettleAsync());
    }

    public Task SettleAsync() => SettleAsync(context.Cancellation);

    /// <summary>Tries once, even for an operation that was cancelled. The background job finishes what this cannot.</summary>
    public Task TrySettleAsync() => TryAsync(SettleAsync);

    public Task TryMirrorAsync() => TryAsync(MirrorAsync);

    /// <summary>Claims the name and the checkpoint location of a definition that is about to be built.</summary>
    public Task ReserveAsync(IndexDefinition definition) =>
        ListAsync(State.Live?.Definition ?? definition, definition.Checkpoint, context.Cancellation);

    private async Task SettleAsync(CancellationToken cancellation)
    {
        if (State.Live is { } live && !State.Published)
        {
            await PublishAsync(live, cancellation);
        }

        if (State.Phase != IndexPhase.Vacuuming)
        {
            await ListAsync(State.Live?.Definition, null, cancellation);
        }

        if (!State.Settled)
        {
            await DeleteDiscardedAsync(cancellation);
            await DescribeAsync(cancellation);
            await context.RecordAsync(new IndexSettled());
            await ListAsync(State.Live?.Definition, null, cancellation);
        }
    }

    private async Task PublishAsync(Build live, CancellationToken cancellation)
    {
        var generation = context.GenerationOf(live.Address());
        if (await Runtime.Generations.ExistsAsync(generation, cancellation))
        {
            await Runtime.Generations.PublishAsync(generation, cancellation);

            // Higher numbers stay. They are a later owner's, if this one has been deposed.
            var numbers = await Runtime.Generations.ListNumbersAsync(context.Key, cancellation);
            if (numbers.Any(number => number < live.Number))
            {
                await Runtime.Generations.DeleteOthersAsync(
                    context.Key, [.. numbers.Where(number => number >= live.Number)], cancellation);
            }
        }
    }

    private async Task DeleteDiscardedAsync(CancellationToken cancellation)
    {
        foreach (var discarded in State.Discarded.Except(State.Builds().Select(build => build.Address())))
        {
            if (State.Builds().All(build => build.Number != discarded.Number))
            {
                await Runtime.Generations.DeleteAsync(context.GenerationOf(discarded), cancellation);
            }

            await Runtime.Journal.RequireWriterAsync(cancellation);
            try
            {
                await context.CheckpointOf(discarded).DeleteAsync(cancellation);
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or FlintException)
            {
                context.Warnings.Add(
                    $"The folder _flint-{discarded.Token} of an old checkpoint was left; delete it by hand. {fault.Message}");
            }
        }
    }

    private async Task DescribeAsync(CancellationToken cancellation)
    {
        await WriteMetadataAsync(cancellation);
        try
        {
            await MirrorAsync(cancellation);
        }
        catch (FlintException refusal) when (refusal.Kind != ErrorKind.Unavailable)
        {
            context.Warnings.Add($"The state of {context.Key} is not mirrored to the log index. {refusal.Message}");
        }

        if (Runtime.Scheduler is { } scheduler)
        {
            await (State is { Phase: IndexPhase.Active, PausedAt: null, Live.Definition: var scheduled }
                && scheduled.Options.Mode == RefreshMode.Scheduled
                ? scheduler.ScheduleAsync(
                    context.Key,
                    $"REFRESH {scheduled.Name}",
                    scheduled.Options.RefreshInterval ?? Runtime.Options.ScheduleInterval,
                    cancellation)
                : scheduler.UnscheduleAsync(context.Key, cancellation));
        }
    }

    private async Task WriteMetadataAsync(CancellationToken cancellation)
    {
        if (State.Live is not { } live)
        {
            await (Runtime.Metadata?.DeleteAsync(context.Key, cancellation) ?? Task.CompletedTask);
            return;
        }

        var meta = FlintMetadata.Of(live.Definition, Admission.StateName(State), State.LastRefresh?.At);
        try
        {
            await (Runtime.Metadata?.WriteAsync(context.Key, meta, cancellation)
                ?? PutMetaAsync(context.GenerationOf(live.Address()), meta, cancellation));
        }
        catch (FlintException lost) when (lost.Code == "INDEX_MISSING")
        {
            // The monitor and the next refresh report it. It must not stand in the way of DROP.
        }
    }

    // The lock on a data directory outlasts a frozen process. The lease on a journal in PostgreSQL does not.
    private Task PutMetaAsync(Generation generation, JsonObject meta, CancellationToken cancellation) =>
        Runtime.Options.Postgres is null
            ? Runtime.Generations.PutMetaAsync(generation, meta, cancellation)
            : Runtime.OpenSearch.PutFencedMetaAsync(generation, meta, cancellation);

    private Task MirrorAsync(CancellationToken cancellation) => (Runtime.StateLog, State.Live) switch
    {
        (null, _) => Task.CompletedTask,
        ({ } log, null) => log.DeleteAsync(context.Key, cancellation),
        ({ } log, _) => log.WriteAsync(context.Key, StateDocument.Of(context), cancellation),
    };

    private async Task ListAsync(IndexDefinition? definition, string? comingCheckpoint, CancellationToken cancellation)
    {
        var listed = (await Runtime.Catalog.ReadAsync(cancellation)).Indexes.GetValueOrDefault(context.Key);
        var checkpoints = State.Builds()
            .Select(build => build.Definition.Checkpoint)
            .Append(comingCheckpoint)
            .OfType<string>()
            .Distinct()
            .ToList();
        if (definition is null && listed is not null)
        {
            await Runtime.Catalog.ChangeAsync(new IndexUnlisted(context.Key), cancellation);
        }
        else if (definition is not null
            && !(listed is not null && listed.Definition.IsSameAs(definition) && listed.Checkpoints.SequenceEqual(checkpoints)))
        {
            await Runtime.Catalog.ChangeAsync(new IndexListed(definition, checkpoints), cancellation);
        }
    }

    private async Task TryAsync(Func<CancellationToken, Task> step)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(context.OwnerGone);
        limit.CancelAfter(OneTry);
        try
        {
            await step(limit.Token);
        }
        catch (Exception fault) when (fault is FlintException or IOException || limit.IsCancellationRequested)
        {
            var cause = fault is OperationCanceledException ? "It did not answer in time." : fault.Message;
            context.Warnings.Add($"OpenSearch does not show the state of {context.Key} yet, and will be told again. {cause}");
        }
    }
}
