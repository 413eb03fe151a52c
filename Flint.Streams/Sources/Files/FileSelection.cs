using Flint.Catalog.Tables;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// Decides which files below a table's root belong to it, by Spark's rules. Paths are lists of names below the root.
/// </summary>
internal sealed class FileSelection
{
    private readonly Glob _glob;
    private readonly Glob? _nameFilter;
    private readonly bool _recursive;
    private readonly DateTimeOffset _modifiedAfter;
    private readonly DateTimeOffset _modifiedBefore;
    private readonly IReadOnlyList<string> _partitionColumns;

    /// <param name="literal">The location exists as written, so its brackets and stars are no wildcards.</param>
    public FileSelection(TableDefinition table, OptionReader options, bool literal)
    {
        var location = table.Location ?? throw new ArgumentException($"{table.Name} has no location.", nameof(table));
        (Root, Pattern) = literal ? (location, "") : Glob.SplitAtFirstWildcard(location);
        _glob = new Glob(Pattern);
        _nameFilter = options.Text("pathGlobFilter") is { } filter ? new Glob(filter) : null;
        _recursive = options.Flag("recursiveFileLookup");
        _modifiedAfter = options.Time("modifiedAfter") ?? DateTimeOffset.MinValue;
        _modifiedBefore = options.Time("modifiedBefore") ?? DateTimeOffset.MaxValue;
        _partitionColumns = table.PartitionedBy;
    }

    /// <summary>The file or folder where listing starts.</summary>
    public string Root { get; }

    /// <summary>The glob below the root, or empty.</summary>
    public string Pattern { get; }

    /// <summary>Whether files in subfolders are to be expected.</summary>
    public bool IsNested => _recursive || _partitionColumns.Count > 0 || Pattern.Contains('/');

    public bool HasNameFilter => _nameFilter is not null;

    public static bool IsHidden(string name) => name.StartsWith('.')
        || (name.StartsWith('_') && !name.Contains('='))
        || name.EndsWith("._COPYING_", StringComparison.Ordinal);

    /// <summary>Whether to look inside a folder whose parent was entered. If only an option is lacking, that is noted.</summary>
    public bool Enters(IReadOnlyList<string> folder, Notices notices)
    {
        var lacksOption = false;
        foreach (var depth in _glob.DepthsAgreeingWith(folder))
        {
            if (Reaches(folder.Skip(depth)))
            {
                return true;
            }

            lacksOption |= !folder.Skip(depth).Any(IsHidden);
        }

        if (lacksOption)
        {
            notices.Add(Notices.Subfolder, $"{Root.TrimEnd('/')}/{string.Join('/', folder)}");
        }

        return false;
    }

    /// <summary>Whether a file in a folder that was entered belongs to the table, as far as its name says.</summary>
    public bool TakesName(IReadOnlyList<string> path) => _nameFilter?.MatchesName(path[^1]) != false && LocationTakes(path);

    /// <summary>Whether only <c>pathGlobFilter</c> keeps such a file out.</summary>
    public bool FiltersOut(IReadOnlyList<string> path) => _nameFilter?.MatchesName(path[^1]) == false && LocationTakes(path);

    public bool TakesFile(string fullName, DateTimeOffset modified, Notices notices)
    {
        if (_partitionColumns.Count > 0 && HivePartitions.ValuesOf(fullName, _partitionColumns).Count < _partitionColumns.Count)
        {
            notices.Add(Notices.OutsidePartitions, fullName);
            return false;
        }

        return modified > _modifiedAfter && modified < _modifiedBefore;
    }

    private bool LocationTakes(IReadOnlyList<string> path) => Pattern.Length == 0 ? !IsHidden(path[^1]) : GlobTakes(path);

    private bool GlobTakes(IReadOnlyList<string> path) => _glob.DepthsAgreeingWith(path).Any(depth =>
        depth == path.Count || (depth < path.Count && !IsHidden(path[^1]) && Reaches(path.Take(depth..^1))));

    private bool Reaches(IEnumerable<string> folders) =>
        folders.All(folder => !IsHidden(folder) && (_recursive || folder.IndexOf('=') > 0));
}
