using Flint.Checkpoint.Input;

namespace Flint.Streams.Sources.Files;

/// <summary>Gathers what users should hear about files: one sentence for each kind, with the first few names.</summary>
internal sealed class Notices
{
    public const string Pending = "Pending, because the end is unfinished or has not settled";
    public const string Missing = "The location does not exist, so it gives no rows";
    public const string Subfolder = "Subfolders are not read without OPTIONS (recursiveFileLookup 'true')";
    public const string Filtered = "The pathGlobFilter matches none of the files that are there";
    public const string OutsidePartitions = "Not read, because the path lacks a name=value folder for a partition column";
    public const string Archived = "Not read until copied out of the Glacier storage class";
    public const string OptionWithoutEffect = "Flint reads every file and deletes none, so these options have no effect";

    private const int NamesShown = 5;

    private readonly SortedDictionary<string, HashSet<string>> _names = new(StringComparer.Ordinal);

    public static string About(FileFate fate) => fate switch
    {
        FileFate.Rewritten => "Written again with content that looks the same, so not read again",
        FileFate.LineContinued => "A last line grew after it was read, so its rest is a line of its own (raise the settle time)",
        FileFate.Removed => "Files were removed after being read, and their rows stay",
        FileFate.Replaced => "Files were replaced or truncated after being read; the old rows stay, and the content is new input",
        _ => throw new ArgumentOutOfRangeException(nameof(fate), fate, "There is nothing to tell."),
    };

    /// <summary>Whether a sentence tells of files that the table could read, were it declared otherwise.</summary>
    public static bool TellsOfFilesLeftOut(string sentence) =>
        new[] { Subfolder, Filtered, OutsidePartitions }.Any(kind => sentence.StartsWith(kind, StringComparison.Ordinal));

    /// <summary>A filter is meant to leave files out, so they are news only for a table that has never had any.</summary>
    public void AddFiltered(IEnumerable<string> names, InputProgress progress)
    {
        foreach (var name in progress is { Cursors.IsEmpty: true, Retired: 0 } ? names : [])
        {
            Add(Filtered, name);
        }
    }

    public void Add(string kind, string name)
    {
        if (!_names.TryGetValue(kind, out var names))
        {
            _names[kind] = names = [];
        }

        names.Add(name);
    }

    /// <summary>Takes what a newer look says of the names that it looked at.</summary>
    public void Replace(IReadOnlyCollection<string> lookedAt, Notices newer)
    {
        foreach (var (kind, names) in _names.ToList())
        {
            names.ExceptWith(lookedAt);
            if (names.Count == 0)
            {
                _names.Remove(kind);
            }
        }

        foreach (var (kind, names) in newer._names)
        {
            foreach (var name in names)
            {
                Add(kind, name);
            }
        }
    }

    public IReadOnlyList<string> Sentences() => [.. _names.Select(kind => $"{kind.Key}: {Abridge(kind.Value)}.")];

    private static string Abridge(HashSet<string> names) =>
        string.Join(", ", names.Order(StringComparer.Ordinal).Take(NamesShown))
        + (names.Count > NamesShown ? $" and {names.Count - NamesShown} more" : "");
}
