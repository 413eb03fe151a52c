using System.Buffers;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Tables;

/// <summary>Indices of a cluster, taken as one table.</summary>
/// <param name="Resource">An index, an alias, a data stream, a wildcard, or several of these between commas.</param>
internal sealed record SearchTable(OpenSearchClient Client, string Resource, TableOptions Options)
{
    private static readonly SearchValues<char> NotInNames = SearchValues.Create("/\\?#\"<>| ");

    public ReadOptions Reading { get; } = new(Options);

    /// <summary>Where its rows are written: an index, an alias, a data stream, or a pattern such as <c>logs-{app}</c>.</summary>
    public string WriteResource { get; init; } = Resource;

    /// <summary>The start of its requests' paths.</summary>
    public string Path => IsValid(Resource)
        ? $"/{OpenSearchClient.Pattern(Resource)}"
        : throw TableOptions.Invalid($"'{Resource}' cannot be read. Name indices, aliases or wildcards, with commas between.");

    /// <summary>False for text that names no index, and that a server or a proxy might take for another route.</summary>
    public static bool IsValid(string resource) => resource.Split(',').All(name =>
        name is not ("" or "." or ".." or ['_', ..]) && !name.AsSpan().ContainsAny(NotInNames));

    /// <summary>Null if a name does not exist, or no index matches.</summary>
    public async Task<TableMapping?> ReadMappingAsync(CancellationToken ct)
    {
        var reply = await Client.SendAsync(HttpMethod.Get, $"{Path}/_mapping", ct);
        if (reply.Status == 404 && reply.Error.IndexMissing)
        {
            return null;
        }

        var indices = reply.Require($"describe '{Resource}'").Json();
        return indices.Count == 0 ? null : new TableMapping([.. indices.Select(
            index => IndexMapping.Parse(index.Key, (index.Value as JsonObject)?["mappings"]
                ?? throw reply.Unexpected()))]);
    }

    /// <summary>
    /// As <see cref="ReadMappingAsync"/>, but where missing indices count as empty, the table goes on without them.
    /// </summary>
    public async Task<(SearchTable Table, TableMapping Mapping)?> FindAsync(CancellationToken ct)
    {
        if (await ReadMappingAsync(ct) is { } mapping)
        {
            return (this, mapping);
        }

        var present = new List<string>();
        foreach (var name in Reading.MissingIsEmpty ? Resource.Split(',') : [])
        {
            if (name[0] == '-' ? present.Count > 0 : await (this with { Resource = name }).ReadMappingAsync(ct) is not null)
            {
                present.Add(name);
            }
        }

        var rest = this with { Resource = string.Join(',', present) };
        return present.Count > 0 && await rest.ReadMappingAsync(ct) is { } restMapping ? (rest, restMapping) : null;
    }

    /// <summary>One search of the table as it is now, which every shard must answer.</summary>
    public async Task<SearchPage> SearchAsync(JsonObject search, CancellationToken ct) => SearchPage.Of(
        await Client.SendAsync(HttpMethod.Post, $"{Path}/_search?allow_partial_search_results=false", search, ct), Resource);

    public FlintException Missing() => new(ErrorKind.NotFound, "TABLE_OR_VIEW_NOT_FOUND",
        $"OpenSearch at {Client.Address} has no index '{Resource}'. Check the name, or create the index.");
}
