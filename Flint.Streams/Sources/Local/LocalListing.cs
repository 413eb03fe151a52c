using System.IO.Enumeration;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Sources.Local;

/// <summary>Walks a table's folders.</summary>
internal static class LocalListing
{
    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    public static List<LocalFile> List(FileSelection selection, Notices notices, CancellationToken cancellation)
    {
        var files = new List<LocalFile>();
        var path = new List<string>();
        var ancestors = new HashSet<string>();
        if (File.Exists(selection.Root))
        {
            Take(selection.Root);
        }
        else
        {
            Walk(selection.Root, selection.Root.TrimEnd('/'));
        }

        return WithoutSecondNames(files);

        void Take(string fullName)
        {
            if (LocalFile.At(fullName) is { } file && selection.TakesFile(fullName, file.Modified, notices))
            {
                files.Add(file);
            }
        }

        void Walk(string folder, string target)
        {
            // A link back to a folder above would give its files again and again.
            if (!ancestors.Add(target))
            {
                return;
            }

            foreach (var (name, isFolder) in Entries(folder))
            {
                cancellation.ThrowIfCancellationRequested();
                path.Add(name);
                if (isFolder && selection.Enters(path, notices))
                {
                    Walk(Path.Join(folder, name), TargetOf(Path.Join(target, name)));
                }
                else if (!isFolder && selection.TakesName(path))
                {
                    Take(Path.Join(folder, name));
                }

                path.RemoveAt(path.Count - 1);
            }

            ancestors.Remove(target);
        }
    }

    /// <summary>The files of a folder, whether or not their names belong to the table.</summary>
    public static IEnumerable<LocalFile> FilesIn(string folder, Func<string, bool> wanted) => Entries(folder)
        .Select(entry => Path.Join(folder, entry.Name))
        .Where(wanted)
        .Select(LocalFile.At)
        .OfType<LocalFile>();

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
            var direct = current.FindAll(file => new FileInfo(file.Path).LinkTarget is null);
            var dropped = names.Except(direct.Count > 0 ? direct : current).ToHashSet();
            if (dropped.Count > 0)
            {
                files.RemoveAll(dropped.Contains);
            }
        }

        return files;
    }
}
