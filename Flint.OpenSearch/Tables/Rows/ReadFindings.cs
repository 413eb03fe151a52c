namespace Flint.OpenSearch.Tables.Rows;

/// <summary>The values that a scan could not read as they stand: of each kind and field, one example and the count.</summary>
internal sealed class ReadFindings
{
    private const int MostShown = 20;

    private readonly Dictionary<string, (string Document, long Count)> _found = [];

    public void Note(string finding, string document)
    {
        lock (_found)
        {
            var (example, count) = _found.GetValueOrDefault(finding, (document, 0));
            _found[finding] = (example, count + 1);
        }
    }

    /// <summary>To be read once the scan has ended.</summary>
    public IReadOnlyList<string> Warnings()
    {
        var warnings = new List<string>();
        foreach (var (finding, (document, count)) in _found.OrderBy(entry => entry.Key, StringComparer.Ordinal).Take(MostShown))
        {
            warnings.Add($"{document}: {finding}{(count > 1 ? $" ({count} such cases in all)" : "")}");
        }

        return _found.Count > MostShown
            ? [.. warnings, $"There are {_found.Count - MostShown} more kinds of trouble."]
            : warnings;
    }
}
