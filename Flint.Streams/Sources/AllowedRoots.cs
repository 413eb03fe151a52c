using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Sources;

/// <summary>Keeps statements from remote callers inside the local folders that the operator has opened to them.</summary>
internal static class AllowedRoots
{
    private const int MaxLinks = 40;

    /// <summary>Checks every local path that a declared table names, in its options too.</summary>
    public static void Check(TableDefinition table, IReadOnlyList<string> roots)
    {
        var paths = table.Options.Where(option => NamesPath(option.Key)).Select(option => option.Value).Append(table.Location);
        foreach (var path in paths.OfType<string>())
        {
            Check(path, roots);
        }

        // Clients open their files by the path as it was written, in which ".." may follow a link. Some trim it first.
        var files = table.Options.Where(option => NamesFile(option.Key))
            .SelectMany(option => (string[])[option.Value, option.Value.TrimStart()]);
        if (files.FirstOrDefault(file => !IsInside(Path.Combine(Environment.CurrentDirectory, file), roots)) is { } outside)
        {
            throw NotAllowed(outside, roots);
        }
    }

    public static void Check(string location, IReadOnlyList<string> roots)
    {
        var path = Locations.Normalize(location);
        if (S3Location.IsS3(path))
        {
            return;
        }

        if (!IsInside(path, roots) || !IsInside(Glob.SplitAtFirstWildcard(path).Folder, roots))
        {
            throw NotAllowed(location, roots);
        }
    }

    /// <summary>Checks one file as it is used, since a link may have appeared after its table was created.</summary>
    public static void CheckFile(TableDefinition table, string path)
    {
        if (table.AllowedRoots is { } roots && !IsInside(path, roots))
        {
            throw new FlintException(ErrorKind.Forbidden, "LOCATION_NOT_ALLOWED",
                $"A link leads from '{path}' out of the folders that {table.Name} may use ({string.Join(", ", roots)}). " +
                "Remove the link, or add its target to flint.files.allowed-roots and create the table again.");
        }
    }

    /// <summary>Refuses a path that is written as inside a root, and that a link leads out of them all.</summary>
    public static void CheckStaysInside(string path, IReadOnlyList<string> roots)
    {
        if (roots.Any(root => AsFolder(path).StartsWith(AsFolder(Path.GetFullPath(root)), StringComparison.Ordinal))
            && !IsInside(path, roots))
        {
            throw NotAllowed(path, roots);
        }
    }

    public static bool NamesPath(string option) => option.Equals("path", StringComparison.OrdinalIgnoreCase) || NamesFile(option);

    private static bool NamesFile(string option) => option.EndsWith(".location", StringComparison.OrdinalIgnoreCase)
        || option.EndsWith(".file", StringComparison.OrdinalIgnoreCase)
        || option.EndsWith(".keytab", StringComparison.OrdinalIgnoreCase);

    private static FlintException NotAllowed(string location, IReadOnlyList<string> roots)
    {
        var allowed = roots.Count == 0 ? "none is allowed" : $"allowed are {string.Join(", ", roots)}";
        return new FlintException(ErrorKind.Forbidden, "LOCATION_NOT_ALLOWED",
            $"'{location}' is outside the folders that remote statements may use ({allowed}). " +
            "Add its folder to flint.files.allowed-roots.");
    }

    private static bool IsInside(string path, IReadOnlyList<string> roots)
    {
        var resolved = AsFolder(Resolve(path));
        return roots.Any(root => resolved.StartsWith(AsFolder(Resolve(Path.GetFullPath(root))), StringComparison.Ordinal));
    }

    private static string AsFolder(string path) =>
        Path.EndsInDirectorySeparator(path) ? path : path + Path.DirectorySeparatorChar;

    /// <summary>Follows links as the system does, one name at a time, since <c>..</c> after a link leaves its target.</summary>
    private static string Resolve(string path)
    {
        var links = 0;
        return Walk("", path);

        string Walk(string from, string rest)
        {
            var root = Path.GetPathRoot(rest) ?? "";
            var current = root.Length > 0 ? root : from;
            foreach (var name in rest[root.Length..].Split(['/', Path.DirectorySeparatorChar]))
            {
                var next = Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Join(current, name)));
                var target = new FileInfo(next).LinkTarget;
                if (target is not null && ++links > MaxLinks)
                {
                    throw Locations.Invalid($"The links in '{path}' lead in a circle.");
                }

                current = target is null ? next : Walk(current, target);
            }

            return current;
        }
    }
}
