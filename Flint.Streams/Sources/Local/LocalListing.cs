using System.IO.Enumeration;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>Walks a table's folders.</summary>
internal sealed class LocalListing(FileSelection selection, Notices notices, CancellationToken cancellation)
{
    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly List<LocalFile> _files = [];
    private readonly List<string> _filteredOut = [];
    private bool _hasMatch;

    /// <summary>Told of each folder before it is read.</summary>
    public Action<string>? Entering { get; init; }

    /// <summary>Those that were entered.</summary>
    public List<string> Folders { get; } = [];

    /// <summary>Symbolic links, whose targets may change or appear without any change to the table's folders.</summary>
    public List<string> Links { get; } = [];

    /// <summary>The table's location, if it does not exist.</summary>
    public string? MissingLocation { get; private set; }

    /// <summary>What the name filter left out, if it matched nothing.</summary>
    public IReadOnlyList<string> AllFilteredOut => _hasMatch ? [] : _filteredOut;

    public static List<LocalFile> List(FileSelection selection, Notices notices, CancellationToken cancellation)
    {
        var listing = new LocalListing(selection, notices, cancellation);
        listing.AddEverything();
        return listing.Files();
    }

    /// <summary>The files of a folder, whether or not their names belong to the table.</summary>
    public static IEnumerable<LocalFile> FilesIn(string folder, Func<string, bool> wanted) => Entries(folder)
        .Select(entry => Path.Join(folder, entry.Name))
        .Where(wanted)
        .Select(LocalFile.At)
        .OfType<LocalFile>();

    public List<LocalFile> Files() => WithoutSecondNames(_files);

    public void AddEverything()
    {
        MissingLocation = Path.Exists(selection.Root) ? null : selection.Root;
        if (File.Exists(selection.Root))
        {
            Take(selection.Root, LocalFile.At(selection.Root));
        }
        else
        {
            Walk(selection.Root, selection.Root.TrimEnd('/'), path: [], ancestors: []);
        }
    }

    /// <summary>Adds what is at one path in a folder that the table enters, unless the table leaves it out.</summary>
    public void AddEntry(string fullName, LocalFile? file)
    {
        if (selection.TakesName(BelowRoot(fullName)))
        {
            Take(fullName, file);
        }
    }

    /// <summary>The paths in a folder whose parent the table enters. There are none if it does not enter this one.</summary>
    public IEnumerable<string> EnterFolder(string folder) =>
        selection.Enters(BelowRoot(folder), notices) ? Enter(folder).Select(entry => Path.Join(folder, entry.Name)) : [];

    public void NoteIfLink(string fullName)
    {
        if (new FileInfo(fullName).LinkTarget is not null)
        {
            Links.Add(fullName);
        }
    }

    private string[] BelowRoot(string fullName) =>
        fullName[selection.Root.Length..].Split('/', StringSplitOptions.RemoveEmptyEntries);

    private List<(string Name, bool IsFolder)> Enter(string folder)
    {
        Entering?.Invoke(folder);
        Folders.Add(folder);
        return Entries(folder);
    }

    private void Take(string fullName, LocalFile? file)
    {
        if (file is null or { IsLink: true })
        {
            NoteIfLink(fullName);
        }

        if (file is not null && selection.TakesFile(fullName, file.Modified, notices))
        {
            _files.Add(file);
        }
    }

    private void Walk(string folder, string target, List<string> path, HashSet<string> ancestors)
    {
        // A link back to a folder above would give its files again and again.
        if (!ancestors.Add(target))
        {
            return;
        }

        foreach (var (name, isFolder) in Enter(folder))
        {
            cancellation.ThrowIfCancellationRequested();
            var fullName = Path.Join(folder, name);
            path.Add(name);
            if (isFolder && selection.Enters(path, notices))
            {
                NoteIfLink(fullName);
                Walk(fullName, TargetOf(Path.Join(target, name)), path, ancestors);
            }
            else if (!isFolder && selection.TakesName(path))
            {
                _hasMatch = true;
                Take(fullName, LocalFile.At(fullName));
            }
            else if (!isFolder && !_hasMatch && selection.FiltersOut(path))
            {
                _filteredOut.Add(fullName);
            }

            path.RemoveAt(path.Count - 1);
        }

        ancestors.Remove(target);
    }

    private static List<(string Name, bool IsFolder)> Entries(string folder)
    {
        try
        {
            return [.. new FileSystemEnumerable<(string, bool)>(folder, Describe, Everything)];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }

        static (string, bool) Describe(ref FileSystemEntry entry) => (entry.FileName.ToString(), entry.IsDirectory);
    }

    private static string TargetOf(string folder) => new DirectoryInfo(folder) is { LinkTarget: not null } link
        ? Path.TrimEndingDirectorySeparator(link.ResolveLinkTarget(returnFinalTarget: true)!.FullName)
        : folder;

    /// <summary>
    /// One file shows twice if it is renamed during the walk, or if a link such as <c>current</c> points to it.
    /// </summary>
    private static List<LocalFile> WithoutSecondNames(List<LocalFile> files)
    {
        var seen = new HashSet<string>(files.Count);
        var repeated = files.Where(file => !seen.Add(file.Identity)).Select(file => file.Identity).ToHashSet();
        foreach (var names in files.Where(file => repeated.Contains(file.Identity)).GroupBy(file => file.Identity).ToList())
        {
            var current = names.Where(file => LocalFile.At(file.Path)?.Identity == file.Identity).ToList();
            var direct = current.FindAll(file => !file.IsLink);
            var dropped = names.Except(direct.Count > 0 ? direct : current).ToHashSet();
            if (dropped.Count > 0)
            {
                files.RemoveAll(dropped.Contains);
            }
        }

        return files;
    }
}
