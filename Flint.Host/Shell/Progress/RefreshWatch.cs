using System.Diagnostics;
using Flint.Host.Hosting;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams;

namespace Flint.Host.Shell.Progress;

/// <summary>Shows the progress of refreshes that take a while. It reads what any client of the API can: the status.</summary>
internal sealed class RefreshWatch(Terminal terminal, Func<CancellationToken, Task<IReadOnlyList<IndexStatus>>> readStatuses)
{
    private static readonly TimeSpan FirstLook = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    /// <summary>Whether a statement's name for an index, which may leave out the catalog and database, fits this one.</summary>
    public static bool Names(IndexReference reference, IndexStatus index)
    {
        var ending = $"_{string.Join('_', reference.Owner.Parts)}" + reference.Kind switch
        {
            IndexKind.Skipping => "_skipping_index",
            IndexKind.Covering => $"_{reference.Name}_index",
            _ => "",
        };
        return index.Name.EndsWith(ending, StringComparison.OrdinalIgnoreCase);
    }

    /// <param name="concerns">Which indexes the work may refresh, one after another. Null for all.</param>
    public async Task<T> DuringAsync<T>(Task<T> work, Func<IndexStatus, bool>? concerns = null)
    {
        using var done = new CancellationTokenSource();
        var watching = WatchAsync(concerns ?? (_ => true), done.Token);
        try
        {
            return await work;
        }
        finally
        {
            await done.CancelAsync();
            await watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task WatchAsync(Func<IndexStatus, bool> concerns, CancellationToken ct)
    {
        var clock = Stopwatch.StartNew();
        await Task.Delay(FirstLook, ct);

        using var display = new ProgressDisplay(terminal);
        var paces = new Dictionary<(string Index, DateTimeOffset StartedAt), RefreshPace>();
        for (var lastLook = TimeSpan.Zero; ; await Task.Delay(Interval, ct))
        {
            var indexes = (await TryReadAsync(ct)).Where(concerns);
            var now = clock.Elapsed;
            if (indexes.MaxBy(index => index.Progress?.StartedAt) is { Progress: { } progress } index)
            {
                var run = (index.Name, progress.StartedAt);
                paces.TryAdd(run, new RefreshPace(lastLook));
                if (progress.RowsRead > 0)
                {
                    display.Show(index.Name, paces[run].Describe(progress, now), now);
                }
            }

            lastLook = now;
        }
    }

    // The work itself reports whatever is wrong.
    private async Task<IReadOnlyList<IndexStatus>> TryReadAsync(CancellationToken ct)
    {
        try
        {
            return await readStatuses(ct);
        }
        catch (FlintException)
        {
            return [];
        }
    }
}
