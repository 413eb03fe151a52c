using System.Collections.Immutable;
using System.Security.Cryptography;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Input;
using Flint.Streams.Batches;
using Flint.Streams.Indexes.Metadata;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Lifecycle;

/// <summary>Builds a new generation, hidden, and makes it the live one. Readers see the old one until then.</summary>
internal sealed class Rebuilding(IndexContext context)
{
    private Build Next =>
        context.State.Next ?? throw new InvalidOperationException($"{context.Key} has no generation under way.");

    /// <summary>If it fails or is cancelled, nothing of the new generation is left.</summary>
    /// <param name="fill">False leaves it empty, as CREATE does.</param>
    public Task RunAsync(IndexDefinition definition, bool fill) => OrAbandonAsync(async () =>
    {
        await StartAsync(definition, takesOver: fill && context.State.Live is null);
        await CompleteAsync(fill);
    });

    /// <summary>
    /// Completes the generation that a crash or a declaration left. If this is cancelled, it stays to be completed.
    /// </summary>
    public async Task ResumeAsync()
    {
        try
        {
            await CompleteAsync(fill: true);
        }
        catch (Exception fault) when (fault is not OperationCanceledException)
        {
            await AbandonAsync();
            throw;
        }
    }

    /// <param name="takesOver">It replaces an index of which the journal knows nothing.</param>
    public async Task StartAsync(IndexDefinition given, bool takesOver = false)
    {
        var catalog = await context.Patience.RunAsync(() => context.ReadCatalogAsync(given));
        var definition = new IndexDefiner(context.Runtime).Complete(given, catalog);
        await context.Patience.RunAsync(() => new Settlement(context).ReserveAsync(definition));
        await context.Patience.RunAsync(() => Checkpoints.RequireWritableAsync(context, definition.Checkpoint));

        using var sources = new IndexSources(context.Runtime, catalog, definition);
        var start = definition.Options.IsStreaming
            ? await context.Patience.RunAsync(() => sources.StartAsync(context.State.Live, takesOver, context.Cancellation))
            : ImmutableSortedDictionary<string, InputProgress>.Empty;
        var number = await context.Patience.RunAsync(FindFreeNumberAsync);
        await context.RecordAsync(new BuildStarted(number, NewToken(), definition, sources.Shapes, start, context.Now));
    }

    private async Task CompleteAsync(bool fill)
    {
        await context.Patience.RunAsync(async () =>
        {
            if (await MustStartAfreshAsync())
            {
                await context.RecordAsync(new BuildStarted(
                    await FindFreeNumberAsync(), NewToken(), Next.Definition, Next.Tables, Next.Start, context.Now));
            }

            await CreateIndexAsync(Next);
            if (fill)
            {
                using var sources = await context.ResumeSourcesAsync(Next);

                // What is still being written is left to the job that goes on afterwards, if there will be one.
                var jobFollows = Next.Definition.Options.AutoRefresh && context.Runtime.Options.RunJobs;
                await new BatchStream(context, sources, Next)
                    .CatchUpAsync(jobFollows ? DiscoveryMode.Background : DiscoveryMode.Manual);
            }
        });
        await context.RecordAsync(new BuildCompleted());
    }

    // A full refresh pins none of its input, so a second attempt must not meet the documents of the first.
    private async Task<bool> MustStartAfreshAsync() => (Next.Progress.Open is not null || Next.Progress.Batches > 0)
        && (!Next.Streamed || !await context.Runtime.Generations.ExistsAsync(
            context.GenerationOf(Next.Address()), context.Cancellation));

    private Task CreateIndexAsync(Build build)
    {
        context.Activity.Doing($"Creating generation {build.Number}.");
        var meta = context.Runtime.Metadata is null ? FlintMetadata.Of(build.Definition, "creating", lastRefresh: null) : [];
        return context.Runtime.Generations.CreateAsync(
            context.GenerationOf(build.Address()),
            new IndexDefiner(context.Runtime).MappingsOf(build.Definition),
            build.Definition.Options.IndexSettings,
            meta,
            context.Cancellation);
    }

    private async Task<int> FindFreeNumberAsync() =>
        (await context.Runtime.Generations.ListNumbersAsync(context.Key, context.Cancellation))
            .Append(context.State.LastGeneration)
            .Max() + 1;

    private async Task OrAbandonAsync(Func<Task> build)
    {
        try
        {
            await build();
        }
        catch
        {
            await AbandonAsync();
            throw;
        }
    }

    private async Task AbandonAsync()
    {
        if (context.State.Next is not null)
        {
            await context.RecordAsync(new BuildAbandoned());
            context.Activity.Abandoned();
        }

        await new Settlement(context).TrySettleAsync();
    }

    private static string NewToken() => RandomNumberGenerator.GetHexString(16, lowercase: true);
}
