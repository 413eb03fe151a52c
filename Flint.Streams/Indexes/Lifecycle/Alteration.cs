using Flint.Catalog.Indexes;
using Flint.Sql.Errors;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>Changes of options that leave the documents right, and so keep the progress.</summary>
internal sealed class Alteration(IndexContext context)
{
    public async Task AlterAsync(IndexOptions changes)
    {
        var live = context.Live;
        var options = live.Definition.Options.With(changes);
        var changed = live.Definition.Options.KeysChangedIn(options).ToList();
        if (changed.Count == 0)
        {
            throw Invalid("No index option updated: each already has the value given.");
        }

        // A full refresh has no output mode, so one can be chosen on the way to streaming, which starts afresh anyway.
        if (changed.Find(key => IndexOptions.ShapesDocuments(key) && (key != "output_mode" || live.Streamed)) is { } shaping)
        {
            throw Invalid(
                $"Changing {shaping} takes a rebuild. Use CREATE OR REPLACE, which builds beside the live index and then swaps.");
        }

        var catalog = await context.ReadCatalogAsync(live.Definition);
        var definition = new IndexDefiner(context.Runtime).Complete(live.Definition with { Options = options }, catalog);
        await ApplyAsync(definition with { Columns = live.Definition.Columns });
    }

    public async Task ApplyAsync(IndexDefinition definition)
    {
        if (context.State.Next is not null)
        {
            await context.RecordAsync(new BuildAbandoned());
        }

        if (definition.Checkpoint != context.Live.Definition.Checkpoint)
        {
            await Checkpoints.RequireWritableAsync(context, definition.Checkpoint);
            await new Settlement(context).ReserveAsync(definition);
            var moved = context.Live with { Definition = definition };
            await context.Patience.RunAsync(() => CopyCheckpointAsync(context.Live, moved));
        }

        await context.RecordAsync(new DefinitionAltered(definition, context.Now));
        if (context.State.Phase == IndexPhase.Failed)
        {
            await context.RecordAsync(new JobRecovered(context.Now));
        }
    }

    private async Task CopyCheckpointAsync(Build from, Build to)
    {
        using var scratch = context.Runtime.Scratch.NewFolder();
        var (source, target) = (context.CheckpointOf(from.Address()), context.CheckpointOf(to.Address()));
        if (await target.IsSameAsAsync(source, scratch.NewPath(), context.Cancellation))
        {
            throw Invalid($"'{to.Definition.Checkpoint}' is another name of the checkpoint's folder. Keep the one that it has.");
        }

        // The target is not emptied first: if this owner has been deposed, its successor may live there by now.
        foreach (var file in from.Progress.NeededFiles())
        {
            await source.CopyAsync(file, target, scratch.NewPath(), context.Cancellation);
        }
    }

    private static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_OPTION", message);
}
