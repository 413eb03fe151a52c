using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.Local.Watching;

namespace Flint.Streams.Sources.Local;

/// <summary>A table of local files, which may grow, rotate and vanish while they are read.</summary>
internal sealed class LocalFileSource : IFileSource, IShareableSource
{
    private const int Attempts = 5;
    private const int MaxOpenFiles = 256;

    /// <summary>
    /// A folder is left alone for this many times as long as it took to list, so large ones cost a fraction of a core.
    /// </summary>
    private const int RestPerListing = 4;

    private static readonly TimeSpan Debounce = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan PollInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRestWithinALook = TimeSpan.FromSeconds(2);

    private readonly FolderWatchers _watchers;
    private readonly ScratchSpace _scratch;
    private readonly TimeProvider _time;
    private readonly Pulse _pulse;
    private readonly Lock _gate = new();
    private IDisposable? _watcher;
    private int _subscribers;
    private TimeSpan _rest;
    private long _listedAt;

    public LocalFileSource(FileTable table, FolderWatchers watchers, ScratchSpace scratch, TimeProvider time)
    {
        Table = table;
        Selection = table.Select(literal: Path.Exists(table.Definition.Location));
        _watchers = watchers;
        _scratch = scratch;
        _time = time;
        _pulse = new(time, NextListing);
    }

    public FileTable Table { get; }

    public FileSelection Selection { get; }

    public ListingMemory? Memory { get; init; }

    public bool Partitioned => false;

    /// <summary>How many times a look has listed every file.</summary>
    public int WholeListings { get; private set; }

    private bool IsFollowing => _watcher is WatchedTable { IsFollowing: true };

    public Task<InputProgress> StartAsync(CancellationToken cancellation) => Task.FromResult(InputProgress.None);

    public Task CommittedAsync(InputProgress progress, CancellationToken cancellation) => Task.CompletedTask;

    public async Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation)
    {
        var watched = _watcher as WatchedTable;
        if (mode == DiscoveryMode.Background && watched is { IsFollowing: true })
        {
            if (await Task.Run(() => watched.TryLookAtChanges(progress, cancellation), cancellation) is { } found)
            {
                return LookAgainIfSettling(found, TimeSpan.Zero);
            }

            await Task.Delay(RestLeft(atLeast: TimeSpan.Zero, atMost: LongestRestWithinALook), _time, cancellation);
        }

        return await RetryWhileFilesMove(isLastAttempt =>
        {
            var started = _time.GetTimestamp();
            var backlog = watched?.ListWhole(progress, mode, isLastAttempt, cancellation)
                ?? ListUnwatched(progress, mode, isLastAttempt, cancellation);

            // A first listing also opens every file, which says little about the next.
            _rest = progress.Cursors.IsEmpty ? TimeSpan.Zero : _time.GetElapsedTime(started) * RestPerListing;
            _listedAt = _time.GetTimestamp();
            WholeListings++;
            if (watched is { HasGaps: true })
            {
                _pulse.Nudge(NextListing());
            }

            return LookAgainIfSettling(backlog, IsFollowing ? TimeSpan.Zero : _rest);
        }, cancellation);
    }

    public Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation) =>
        RetryWhileFilesMove(_ =>
        {
            var resources = new List<IDisposable>();
            try
            {
                var locator = new RangeLocator(Selection, cancellation);
                var splits = ranges.Select((range, index) => Open(firstSplitId + index, range, locator, resources));
                return new OpenInput(new(Table.Format, [.. splits]), resources);
            }
            catch
            {
                resources.ForEach(resource => resource.Dispose());
                throw;
            }
        }, cancellation);

    public Task<OpenInput> OutlineAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation) =>
        OpenAsync(ranges, firstSplitId, cancellation);

    // A fingerprint only samples a file, so another machine's file of that path must not pass for it by its content.
    public Task<bool> SeesAsPlannedAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation) =>
        RetryWhileFilesMove(
            _ => ranges.All(range =>
                range.Start == range.End || LocalFile.At(range.Name)?.Identity == FileMark.Parse(range.Mark).Identity),
            cancellation);

    public async Task<OpenInput> OpenPartsAsync(
        IReadOnlyList<RangePart> parts, int firstSplitId, CancellationToken cancellation) =>
        (await OpenAsync([.. parts.Select(part => part.Range)], firstSplitId, cancellation)).Narrow(parts);

    public Task<IReadOnlyList<string>> ListAsync(int enough, CancellationToken cancellation) =>
        RetryWhileFilesMove<IReadOnlyList<string>>(
            _ => [.. LocalListing.List(Selection, new Notices(), cancellation).Select(file => file.Path)], cancellation);

    public Task AddAsync(string localFile, string path, CancellationToken cancellation)
    {
        var target = Path.Join(Selection.Root, path);
        AllowedRoots.CheckFile(Table.Definition, target);
        return Task.Run(() => LocalWrites.Add(localFile, target), cancellation);
    }

    public Task RemoveAsync(string name, CancellationToken cancellation)
    {
        AllowedRoots.CheckFile(Table.Definition, name);
        return Task.Run(() => LocalWrites.Remove(name), cancellation);
    }

    public IDisposable Watch(Action changed)
    {
        Interlocked.Increment(ref _subscribers);
        return _pulse.Subscribe(changed, new Lease(() =>
        {
            if (Interlocked.Decrement(ref _subscribers) == 0)
            {
                StopWatching();
            }
        }));
    }

    public void Dispose()
    {
        _subscribers = 0;
        _pulse.Dispose();
        StopWatching();
    }

    private static Task<T> RetryWhileFilesMove<T>(Func<bool, T> attempt, CancellationToken cancellation) => Task.Run(() =>
    {
        for (var count = 1; ; count++)
        {
            try
            {
                return attempt(count == Attempts);
            }
            catch (FileMovedException) when (count < Attempts)
            {
                cancellation.ThrowIfCancellationRequested();
            }
            catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
            {
                throw new FlintException(ErrorKind.Unavailable, "INPUT_UNREADABLE",
                    $"The table's files cannot be read: {fault.Message} Check the permissions and the mount.", fault);
            }
        }
    }, cancellation);

    private ScanSplit Open(int id, InputRange range, RangeLocator locator, List<IDisposable> resources)
    {
        if (range.Start == range.End)
        {
            return Table.EmptySplit(id, range);
        }

        var (file, likeness) = locator.Find(range);
        AllowedRoots.CheckFile(Table.Definition, file.Path);
        if (likeness == Likeness.Compressed)
        {
            return Unpack(id, range, file, resources);
        }

        var held = resources.Count < MaxOpenFiles ? new OpenFile(file) : null;
        if (held is not null)
        {
            resources.Add(held);
        }

        return Table.Split(id, range, new PlannedBytes(KnownFile.Of(range), file, (IByteSource?)held ?? new ReopenedFile(file)));
    }

    /// <summary>
    /// Decompresses the range, and the start of the file for its header, into a scratch file with a hole between.
    /// </summary>
    private ScanSplit Unpack(int id, InputRange range, LocalFile file, List<IDisposable> resources)
    {
        const int HeaderBytes = 1 << 20;
        var path = _scratch.NewPath();
        var bytes = new FileByteSource(path);
        resources.AddRange([bytes, new Lease(() => File.Delete(path))]);
        using (var packed = new OpenFile(file))
        using (var text = new UnpackedBytes(packed))
        using (var copy = File.OpenHandle(path, FileMode.CreateNew, FileAccess.Write))
        {
            for (long at = 0; at < range.End; at += ByteProbe.Window)
            {
                if (at < HeaderBytes || at + ByteProbe.Window >= range.Start)
                {
                    RandomAccess.Write(copy, text.Slice(at, Math.Min(range.End, at + ByteProbe.Window)), at);
                }
            }
        }

        return Table.Split(id, range, bytes);
    }

    private Backlog ListUnwatched(InputProgress progress, DiscoveryMode mode, bool skipsVanishing, CancellationToken cancellation)
    {
        var discovery = new LocalDiscovery(Table, progress, mode, _time.GetUtcNow())
        {
            Memory = mode == DiscoveryMode.Query && progress == InputProgress.None ? Memory : null,
        };
        var listing = new LocalListing(Selection, discovery.Notices, cancellation);
        listing.AddEverything();
        return discovery.Run(listing, skipsVanishing, cancellation);
    }

    private Backlog LookAgainIfSettling(Backlog backlog, TimeSpan rest)
    {
        if (backlog.AwaitsSettling)
        {
            _pulse.Nudge((Table.Settings.SettleTime / 4) + Debounce + rest);
        }

        return backlog;
    }

    /// <summary>Also starts the watcher, as soon as the folder exists and one is to be had.</summary>
    private TimeSpan NextListing()
    {
        lock (_gate)
        {
            if (_subscribers > 0 && _watcher is null && (_watcher = TryWatch()) is not null)
            {
                return Debounce;
            }

            var interval = Table.Settings.ListingInterval;
            var isPolled = _watcher is null or WatchedTable { HasGaps: true };
            var rest = IsFollowing ? TimeSpan.Zero : _rest * RestPerListing;
            return (isPolled && PollInterval < interval ? PollInterval : interval) + rest;
        }
    }

    private IDisposable? TryWatch()
    {
        var folder = File.Exists(Selection.Root) ? Path.GetDirectoryName(Selection.Root)! : Selection.Root;
        var watcher = Directory.Exists(folder) ? _watchers.TryWatch(folder, Selection.IsNested, NoteChange) : null;
        return watcher is FolderWatch byName ? new WatchedTable(Table, Selection, byName, _time, _pulse.Nudge) : watcher;
    }

    private void NoteChange() => _pulse.Nudge(IsFollowing ? Debounce : RestLeft(atLeast: Debounce, atMost: TimeSpan.MaxValue));

    private TimeSpan RestLeft(TimeSpan atLeast, TimeSpan atMost) =>
        TimeSpan.FromTicks(Math.Clamp((_rest - _time.GetElapsedTime(_listedAt)).Ticks, atLeast.Ticks, atMost.Ticks));

    private void StopWatching()
    {
        lock (_gate)
        {
            _watcher?.Dispose();
            _watcher = null;
        }
    }
}
