using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>The files beside a table's own that its glob or filter leaves out. Each folder is walked at most once.</summary>
internal sealed class UnlistedFiles(Func<string, bool> isListed)
{
    private readonly Dictionary<string, ILookup<string, LocalFile>> _folders = [];

    public IEnumerable<LocalFile> In(string folder) => ByIdentity(folder).SelectMany(files => files);

    public IEnumerable<LocalFile> WithIdentityOf(KnownFile cursor) =>
        !isListed(cursor.Path) && LocalFile.At(cursor.Path) is { } file && file.Identity == cursor.Mark.Identity
            ? [file]
            : ByIdentity(cursor.Folder)[cursor.Mark.Identity];

    private ILookup<string, LocalFile> ByIdentity(string folder)
    {
        if (!_folders.TryGetValue(folder, out var files))
        {
            _folders[folder] = files = LocalListing
                .FilesIn(folder, path => !isListed(path) && !FileSelection.IsHidden(Path.GetFileName(path)))
                .ToLookup(file => file.Identity);
        }

        return files;
    }
}
