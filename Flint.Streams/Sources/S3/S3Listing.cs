using Amazon.S3;
using Amazon.S3.Model;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.S3;

internal sealed record ListedObject(ObjectVersion Version, DateTimeOffset Modified, bool Archived)
{
    public string Name { get; } = Version.Location.ToString();
}

/// <summary>
/// One walk over a table's objects: folder by folder while a glob can rule some out, and in flat pages below that.
/// </summary>
internal sealed class S3Listing(S3Connection s3, FileSelection selection, Notices notices, CancellationToken cancellation)
{
    private readonly S3Location _root = S3Location.Parse(selection.Root);
    private readonly int _levelsToWalk = selection.Pattern.Count('/') + 1;
    private readonly Dictionary<string, bool> _entered = [];
    private readonly List<ListedObject> _objects = [];
    private readonly List<string> _filteredOut = [];
    private bool _hasMatch;

    /// <summary>No further page is asked for once this many objects are found.</summary>
    public int Enough { get; init; } = int.MaxValue;

    /// <summary>What the name filter left out, if it matched nothing.</summary>
    public IReadOnlyList<string> AllFilteredOut => _hasMatch ? [] : _filteredOut;

    public async Task<List<ListedObject>> RunAsync()
    {
        if (_root.Key != _root.Prefix && await s3.FindAsync(_root, cancellation) is { Size: > 0 } single)
        {
            Take(single);
        }
        else
        {
            var fixedStart = string.Concat(selection.Pattern.TakeWhile(letter => !"*?[{\\".Contains(letter)));
            await WalkAsync(_root.Prefix + fixedStart, level: 0);
        }

        return _objects;
    }

    private async Task WalkAsync(string prefix, int level)
    {
        await foreach (var page in s3.ListAsync(_root with { Key = prefix }, level < _levelsToWalk ? "/" : null, cancellation))
        {
            foreach (var found in page.S3Objects.Where(found => found.Size > 0 && !found.Key.EndsWith('/')))
            {
                var path = found.Key[_root.Prefix.Length..];
                var isReached = Enters(path[..(path.LastIndexOf('/') + 1)]);
                if (isReached && selection.TakesName(NamesIn(path)))
                {
                    _hasMatch = true;
                    Take(found);
                }
                else if (isReached && !_hasMatch && selection.FiltersOut(NamesIn(path)))
                {
                    _filteredOut.Add((_root with { Key = found.Key }).ToString());
                }
            }

            foreach (var folder in page.CommonPrefixes.Where(folder => Enters(folder[_root.Prefix.Length..])))
            {
                await (_objects.Count < Enough ? WalkAsync(folder, level + 1) : Task.CompletedTask);
            }

            if (_objects.Count >= Enough)
            {
                return;
            }
        }
    }

    private static string[] NamesIn(string path) => path.Split('/', StringSplitOptions.RemoveEmptyEntries);

    private bool Enters(string folder)
    {
        if (!_entered.TryGetValue(folder, out var enters))
        {
            var names = NamesIn(folder);
            _entered[folder] = enters = Enumerable.Range(1, names.Length).All(depth => selection.Enters(names[..depth], notices));
        }

        return enters;
    }

    private void Take(S3Object found)
    {
        var archived = found.StorageClass == S3StorageClass.Glacier || found.StorageClass == S3StorageClass.DeepArchive;
        var modified = found.LastModified?.ToUniversalTime() ?? DateTime.UnixEpoch;
        var listed = new ListedObject(new(_root with { Key = found.Key }, found.ETag, found.Size ?? 0), modified, archived);
        if (selection.TakesFile(listed.Name, listed.Modified, notices))
        {
            _objects.Add(listed);
        }
    }
}
