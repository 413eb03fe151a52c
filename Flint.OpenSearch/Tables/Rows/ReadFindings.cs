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
    public IReadOnlyList<string> Warnings() =>
    [
        .. _found.OrderBy(finding => finding.Key, StringComparer.Ordinal).Take(MostShown).Select(finding =>
            $"{finding.Value.Document}: {finding.Key}{(finding.Value.Count > 1 ? $" ({finding.Value.Count} such cases in all)" : "")}"),
        .. _found.Count > MostShown ? [$"There are {_found.Count - MostShown} more kinds of trouble."] : Array.Empty<string>(),
    ];
}
