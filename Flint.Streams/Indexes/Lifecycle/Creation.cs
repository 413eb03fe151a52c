using Flint.Catalog.Indexes;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes.Metadata;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>CREATE in its forms, and declarations from the configuration.</summary>
internal sealed class Creation(IndexContext context)
{
    private readonly Rebuilding _rebuilding = new(context);

    public async Task CreateAsync(IndexDefinition definition, CreateMode mode)
    {
        var isForeign = context.State.Live is null && await context.Patience.RunAsync(IsHeldByAnotherAsync);
        if (isForeign && mode != CreateMode.OrReplace)
        {
            var explanation = ForeignIndexes.Explain(definition.Name);
            context.Warnings.Add(mode == CreateMode.IfNotExists ? explanation : throw Admission.Exists(explanation));
            return;
        }

        // Readers never meet an empty index where there was a full one.
        var fill = isForeign || context.State.Live is not null;
        await _rebuilding.RunAsync(definition, fill);
        try
        {
            await context.Patience.RunAsync(new Settlement(context).SettleAsync);
        }
        catch when (!fill)
        {
            await context.RecordAsync(new IndexDropped());
            await context.RecordAsync(new VacuumStarted());
            await new Settlement(context).TrySettleAsync();
            throw;
        }
    }

    public async Task DeclareAsync(IndexDefinition definition)
    {
        if (context.State.Live is not { } live)
        {
            await CreateAsync(definition, CreateMode.IfNotExists);
            return;
        }

        if (context.State.Phase == IndexPhase.Deleted)
        {
            await context.RecordAsync(new JobRecovered(context.Now));
        }

        if (context.State.Next is { } next && next.Definition.IsSameAs(definition))
        {
            return;
        }

        if (await NeedsRebuildAsync(live, definition))
        {
            // The background job, or the next REFRESH, fills it. The service does not wait for that to start.
            await _rebuilding.StartAsync(definition);
            await context.RecordAsync(new JobRecovered(context.Now));
        }
        else if (!live.Definition.IsSameAs(definition))
        {
            await new Alteration(context).ApplyAsync(definition);
        }
        else if (context.State.Next is not null)
        {
            await context.RecordAsync(new BuildAbandoned());
        }
    }

    private async Task<bool> NeedsRebuildAsync(Build live, IndexDefinition definition)
    {
        using var sources = new IndexSources(context.Runtime, await context.ReadCatalogAsync(definition), definition);
        return !live.Definition.BuildsSameAs(definition) || sources.FindChangedTable(live) is not null;
    }

    private async Task<bool> IsHeldByAnotherAsync() =>
        await ForeignIndexes.FindAsync(context.Runtime, context.Key, context.Cancellation) is not null;
}
