using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Streams.Batches;
using Flint.Streams.Indexes.Inspection;
using Flint.Streams.Snapshots;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>Carries out an admitted command. The journal changes first; OpenSearch and the catalog then follow it.</summary>
internal static class IndexOperations
{
    public static async Task<SqlResult> RunAsync(IndexContext context, IndexCommand command)
    {
        var settlement = new Settlement(context);
        if (command is not (Drop or Vacuum or Pause or Resume))
        {
            await settlement.ResolveLeftoversAsync();
        }

        if (command is Verify)
        {
            return await new Verification(context).RunAsync();
        }

        await (command switch
        {
            Create create => new Creation(context).CreateAsync(create.Definition, create.Mode),
            Declare declare => new Creation(context).DeclareAsync(declare.Definition),
            Adopt adopt => new Adoption(context, adopt).RunAsync(),
            Refresh refresh => new Refreshing(context).RefreshForCallerAsync(refresh.Full),
            Alter alter => new Alteration(context).AlterAsync(alter.Changes),
            Recover => RecoverAsync(context),
            Pause => context.RecordAsync(new JobPaused(context.Now)),
            Resume => context.RecordAsync(new JobResumed()),
            Drop => context.RecordAsync(new IndexDropped()),
            Vacuum => context.RecordAsync(new VacuumStarted()),
            ResendRejected => new Resending(context).RunAsync(),
            _ => throw new ArgumentOutOfRangeException(nameof(command)),
        });

        // What REFRESH wrote must be visible when it answers. The other commands have taken effect once they are stored.
        await (command is Refresh ? context.Patience.RunAsync(settlement.SettleAsync) : settlement.TrySettleAsync());
        return SqlResult.Done([.. context.Warnings.Distinct()]);
    }

    public static FlintException IndexLost(IndexName name) => new(ErrorKind.NotFound, "INDEX_MISSING",
        $"The index {name.Key()} is gone from OpenSearch. Rebuild it with REFRESH {name} FULL, or DROP it.");

    private static async Task RecoverAsync(IndexContext context)
    {
        var catalog = await context.ReadCatalogAsync(context.Live.Definition);
        var refreshing = new Refreshing(context);
        if (!await context.Patience.RunAsync(context.LiveIndexExistsAsync) || await refreshing.MustRedoFirstBatchAsync())
        {
            await refreshing.RefreshForCallerAsync(full: true);
        }
        else if (context.Live.Definition is { Options: { AutoRefresh: true } options, Name: var name })
        {
            using var sources = IndexSources.Resume(context.Runtime, catalog, context.Live);
            if (context.Live.Progress.Open is { } open && !options.SkipsLostInput && !PlannedDecoding.StillHolds(open, sources))
            {
                throw PlannedDecoding.Changed(name);
            }
        }

        await context.RecordAsync(new JobRecovered(context.Now));
    }
}
