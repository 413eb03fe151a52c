using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.S3;

/// <summary>A table of S3 objects. They are downloaded as far as scratch space allows, and the rest are read in place.</summary>
internal sealed class S3FileSource(FileTable table, S3Connection s3, ScratchSpace scratch, TimeProvider time)
    : IFileSource, IShareableSource
{
    private const int BlockBytes = 4 << 20;

    private readonly Pulse _pulse = new(time, () => table.Settings.ListingInterval);

    public FileTable Table => table;

    public FileSelection Selection { get; } = table.Select(literal: false);

    public bool Partitioned => false;

    public Task<InputProgress> StartAsync(CancellationToken cancellation) => Task.FromResult(InputProgress.None);

    public Task CommittedAsync(InputProgress progress, CancellationToken cancellation) => Task.CompletedTask;

    public async Task<IReadOnlyList<string>> ListAsync(int enough, CancellationToken cancellation)
    {
        var listing = new S3Listing(s3, Selection, new Notices(), cancellation) { Enough = enough };
        return (await listing.RunAsync()).ConvertAll(listed => listed.Name);
    }

    public Task AddAsync(string localFile, string path, CancellationToken cancellation)
    {
        var root = S3Location.Parse(Selection.Root);
        return s3.UploadAsync(localFile, root with { Key = root.Prefix + path }, cancellation);
    }

    public Task RemoveAsync(string name, CancellationToken cancellation) => s3.DeleteAsync(S3Location.Parse(name), cancellation);

    public IDisposable Watch(Action changed) => _pulse.Subscribe(changed);

    public void Dispose() => _pulse.Dispose();

    public async Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation)
    {
        try
        {
            return await new S3Discovery(s3, table, progress, time.GetUtcNow()).RunAsync(Selection, cancellation);
        }
        catch (FlintException fault) when (fault.Code == ITableSource.InputLost)
        {
            throw new FlintException(
                ErrorKind.Unavailable, "INPUT_CHANGED", "An object changed during the listing. Try again.", fault);
        }
    }

    public Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation) =>
        OpenAsync(ranges, firstSplitId, staysRemote: _ => false, cancellation);

    public async Task<OpenInput> OutlineAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation)
    {
        var remote = await OpenAsync(ranges, firstSplitId, staysRemote: _ => true, cancellation);
        return new OpenInput(remote.Input, [remote]) { IsOutline = true };
    }

    // Every read names the object's ETag.
    public Task<bool> SeesAsPlannedAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation) =>
        Task.FromResult(true);

    public async Task<OpenInput> OpenPartsAsync(IReadOnlyList<RangePart> parts, int firstSplitId, CancellationToken cancellation)
    {
        var ranges = parts.Select(part => part.Range).ToList();
        return (await OpenAsync(ranges, firstSplitId, staysRemote: index => !parts[index].IsWhole, cancellation)).Narrow(parts);
    }

    /// <param name="staysRemote">Whether the range at an index is only checked, and not downloaded.</param>
    private async Task<OpenInput> OpenAsync(
        IReadOnlyList<InputRange> ranges, int firstSplitId, Func<int, bool> staysRemote, CancellationToken cancellation)
    {
        var versions = ranges.Select(range =>
            new ObjectVersion(S3Location.Parse(range.Name), ObjectMark.Parse(range.Mark).ETag, range.End));
        try
        {
            return await FetchAsync(ranges, [.. versions], firstSplitId, staysRemote, cancellation);
        }
        catch (FlintException fault) when (fault.Code == ITableSource.InputLost)
        {
            var current = new List<ObjectVersion>();
            foreach (var version in versions)
            {
                current.Add(await SuccessorAsync(version, cancellation));
            }

            return await FetchAsync(ranges, current, firstSplitId, staysRemote, cancellation);
        }
    }

    /// <summary>An object that has only grown since it was planned still holds the planned bytes.</summary>
    private async Task<ObjectVersion> SuccessorAsync(ObjectVersion planned, CancellationToken cancellation) =>
        await s3.FindAsync(planned.Location, cancellation) is { Size: { } size } found && found.ETag != planned.ETag
            && await s3.ExtendsAsync(new(planned.Location, found.ETag, size), planned, cancellation)
            ? planned with { ETag = found.ETag }
            : planned;

    private async Task<OpenInput> FetchAsync(
        IReadOnlyList<InputRange> ranges, List<ObjectVersion> versions, int firstSplitId, Func<int, bool> staysRemote,
        CancellationToken cancellation)
    {
        var inPlace = new BlockCache(s3, BlockBytes, cancellation);
        var resources = new List<IDisposable> { inPlace };
        var downloads = new List<(ObjectVersion, string)>();
        var remote = new List<ObjectVersion>();
        try
        {
            var splits = ranges.Select((range, index) => range.Start == range.End
                ? table.EmptySplit(firstSplitId + index, range)
                : table.Split(firstSplitId + index, range, Place(versions[index], staysRemote(index)))).ToList();
            await s3.RequireAsync(remote, cancellation);
            await s3.DownloadAsync(downloads, cancellation);
            return new(new(table.Format, splits), resources);
        }
        catch
        {
            resources.ForEach(resource => resource.Dispose());
            throw;
        }

        IByteSource Place(ObjectVersion version, bool isRemote)
        {
            if (isRemote)
            {
                remote.Add(version);
                return inPlace.BytesOf(version);
            }

            if (scratch.TryReserve(version.Size) is not { } room)
            {
                return inPlace.BytesOf(version);
            }

            resources.Add(room);
            var download = new Download(scratch.NewPath());
            resources.Add(download);
            downloads.Add((version, download.LocalPath));
            return download;
        }
    }

    /// <summary>Opened for each read, since a scan may have more objects than a process may have open files.</summary>
    private sealed class Download(string path) : IByteSource, IDisposable
    {
        public string LocalPath => path;

        public int Read(long offset, Span<byte> into)
        {
            using var file = File.OpenHandle(path);
            return RandomAccess.Read(file, into, offset);
        }

        public void Dispose() => File.Delete(path);
    }
}
