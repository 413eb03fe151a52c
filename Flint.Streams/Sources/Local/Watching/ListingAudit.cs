using Flint.Checkpoint.Input;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local.Watching;

/// <summary>
/// The safety net of a large table: a whole listing, beside the job and not in its way, that finds changes without an event.
/// </summary>
internal sealed class ListingAudit : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly HashSet<string> _lookedAt = [];
    private readonly Task<List<string>> _comparing;

    /// <param name="ended">Called once it <see cref="HasEnded"/>.</param>
    public ListingAudit(FileSelection selection, InputProgress progress, TimeProvider time, Action ended)
    {
        var stop = _stop.Token;
        _comparing = Task.Factory.StartNew(Compare, stop, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        _ = _comparing.ContinueWith(_ => ended(), stop, TaskContinuationOptions.None, TaskScheduler.Default);

        List<string> Compare()
        {
            var started = time.GetTimestamp();
            var differing = FindDiffering(selection, progress, stop);
            Duration = time.GetElapsedTime(started);
            return differing;
        }
    }

    public bool HasEnded => _comparing.IsCompleted;

    public TimeSpan Duration { get; private set; }

    /// <summary>
    /// Whether every difference is at a path that the job has looked at since the audit began. Not if the listing failed: the
    /// job's own then says why.
    /// </summary>
    public bool Agrees => _comparing.Exception is null && _comparing.Result.All(_lookedAt.Contains);

    public void NoteLookedAt(IEnumerable<string> paths) => _lookedAt.UnionWith(paths);

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    private static List<string> FindDiffering(FileSelection selection, InputProgress progress, CancellationToken cancellation)
    {
        var unread = LocalListing.List(selection, new Notices(), cancellation).ToDictionary(file => file.Path);
        var differing = new List<string>();
        foreach (var cursor in KnownFile.AllOf(progress).Where(cursor => !cursor.Mark.IsGone))
        {
            var file = unread.Remove(cursor.Path, out var listed) ? listed : LocalFile.At(cursor.Path);
            if (file is null || !cursor.Mark.Describes(file))
            {
                differing.Add(cursor.Path);
            }
        }

        return [.. differing, .. unread.Values.Where(file => file.Size > 0).Select(file => file.Path)];
    }
}
