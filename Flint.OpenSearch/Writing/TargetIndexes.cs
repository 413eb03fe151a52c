using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Types;
using static Flint.OpenSearch.Client.OpenSearchClient;

namespace Flint.OpenSearch.Writing;

/// <summary>Looks at the indices that a write goes to, and creates those that are missing. Each step can be repeated.</summary>
/// <param name="columns">Those that reach the documents. None for documents without a schema.</param>
internal sealed class TargetIndexes(OpenSearchClient client, WriteOptions options, IReadOnlyList<Column> columns)
{
    private readonly List<string> _created = [];

    /// <summary>Refuses the index of a Flint index, whose next refresh would not know of the rows.</summary>
    public static void RequireUnmanaged(string name, JsonNode? mappings)
    {
        if (mappings?["_meta"]?["kind"]?.ToString() is "mv" or "covering" or "skipping")
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_INSERT",
                $"'{name}' belongs to a Flint index, which only its refresh may change. Insert into the table beneath it.");
        }
    }

    /// <summary>Makes the index ready, and says how its fields want their values.</summary>
    public async Task<FieldSpellings> PrepareAsync(string name, bool mayCreate, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(name)}/_mapping", ct);
        if (reply.Status == 404 && mayCreate)
        {
            await CreateAsync(name, ct);
            reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(name)}/_mapping", ct);
        }

        // A role may be allowed to write and nothing else, and a data stream begins with its first document.
        if (reply.Status is 403 or 404)
        {
            return new FieldSpellings(columns, null);
        }

        // Behind an alias or a data stream, the index that takes the writes is as a rule the last.
        var indices = reply.Require($"describe '{name}'").Json().OrderBy(index => index.Key, StringComparer.Ordinal).ToList();
        indices.ForEach(index => RequireUnmanaged(name, index.Value?["mappings"]));
        return new FieldSpellings(columns, indices is [.., var last] ? IndexMapping.Parse(name, last.Value?["mappings"]!) : null);
    }

    /// <summary>The mappings for a new index: from the columns, except where an index template has its own.</summary>
    public async Task<(JsonObject Mappings, JsonObject Settings)> DesignAsync(
        string name, string physicalName, CancellationToken ct)
    {
        if (!options.CreatesIndex)
        {
            throw new FlintException(ErrorKind.NotFound, "TABLE_OR_VIEW_NOT_FOUND",
                $"OpenSearch at {client.Address} has no index '{name}'. Create it: "
                + "index.auto.create is off, or write.operation changes only documents that exist.");
        }

        var mappings = IndexMappings.For(columns, null);
        var template = await IndexTemplate.FindAsync(client, name, physicalName, ct);
        mappings = template?.Apply(mappings) ?? mappings;
        ArrayFields.Record(mappings, columns);
        return (mappings, template?.Settings ?? []);
    }

    public async Task<bool> HoldsDocumentsAsync(string name, CancellationToken ct)
    {
        if ((await client.SendAsync(HttpMethod.Head, $"/{Segment(name)}", ct)).Status == 404)
        {
            return false;
        }

        await client.RefreshAsync(name, ct);
        var reply = await client.SendAsync(HttpMethod.Get, $"/{Segment(name)}/_count", ct);
        return (long?)reply.Require($"count the documents of '{name}'").Json()["count"] != 0;
    }

    /// <summary>Deletes the indices that this write is known to have created. False if there were none.</summary>
    public async Task<bool> DeleteCreatedAsync(CancellationToken ct)
    {
        foreach (var name in _created)
        {
            await client.DeleteIndexAsync(name, ct);
        }

        return _created.Count > 0;
    }

    private async Task CreateAsync(string name, CancellationToken ct)
    {
        var (mappings, _) = await DesignAsync(name, name, ct);
        var reply = await client.CreateIndexAsync(name, new JsonObject { ["mappings"] = mappings }, ct);
        if (reply.Succeeded)
        {
            _created.Add(name);
        }
        else if (!reply.Error.AlreadyExists
            && !reply.Error.Reason.Contains("creates data streams only", StringComparison.Ordinal))
        {
            reply.Require($"create '{name}'");
        }
    }
}
