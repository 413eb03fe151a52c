using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Indexes;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Metadata;

/// <summary>
/// An index's definition as Flint keeps it in the mapping's <c>_meta</c>, where OpenSearch Dashboards reads it.
/// </summary>
internal static class FlintMetadata
{
    public static JsonObject Of(IndexDefinition definition, string state, DateTimeOffset? lastRefresh)
    {
        var name = definition.Name;
        return new JsonObject
        {
            ["version"] = "1.0.0",
            ["name"] = name.Kind == IndexKind.Skipping ? name.FlintName() : name.Name ?? name.Owner.ToString(),
            ["kind"] = name.KindName(),
            ["source"] = definition.Query ?? name.Owner.ToString(),
            ["indexedColumns"] = new JsonArray(
                [.. definition.Columns.Select((column, place) => ToJson(column, definition.Indexed.ElementAtOrDefault(place)))]),
            ["latestId"] = StateLogIndex.IdOf(name.Key()),
            ["options"] = ToJson(definition.Options.Values),
            ["properties"] = PropertiesOf(definition, state, lastRefresh),
        };
    }

    /// <summary>
    /// Column types stay text, in <see cref="Column.DeclaredAs"/>, until the definition is checked against a catalog.
    /// </summary>
    /// <returns>Null if it is not what Flint writes.</returns>
    public static IndexDefinition? Read(JsonObject meta)
    {
        var (name, source) = (meta["name"]?.ToString(), meta["source"]?.ToString());
        IndexKind? kind = meta["kind"]?.ToString() switch
        {
            "skipping" => IndexKind.Skipping,
            "covering" => IndexKind.Covering,
            "mv" => IndexKind.MaterializedView,
            _ => null,
        };
        var isView = kind == IndexKind.MaterializedView;
        if (kind is null
            || name is null
            || source is null
            || (isView ? name : source).Split('.', 3) is not [var catalog, var database, var owner])
        {
            return null;
        }

        var columns = (meta["indexedColumns"] as JsonArray ?? []).OfType<JsonObject>().ToList();
        return new IndexDefinition(
            new IndexName(
                kind.Value,
                new TableName(Unquote(catalog), Unquote(database), Unquote(owner)),
                kind == IndexKind.Covering ? Unquote(name) : null),
            new Scope(Unquote(catalog), Unquote(database)),
            isView ? source : null,
            isView
                ? []
                : [.. columns.Select(column => new IndexedColumn(
                    NameOf(column).Split('.'), column["kind"]?.ToString(), ReadTexts(column["parameters"])))],
            (meta["properties"] as JsonObject)?["filterCondition"]?.ToString(),
            new IndexOptions(ReadTexts(meta["options"])))
        {
            Columns = [.. columns.Select(
                column => new Column(NameOf(column), SqlType.String) { DeclaredAs = column["columnType"]?.ToString() })],
        };
    }

    public static string TypeOf(Column column) => column.DeclaredAs ?? column.Type.ToString();

    private static JsonObject PropertiesOf(IndexDefinition definition, string state, DateTimeOffset? lastRefresh)
    {
        var interval = definition.Options.AutoRefresh ? definition.Options.RefreshInterval : null;
        var properties = new Dictionary<string, JsonNode?>
        {
            ["metadataCacheVersion"] = "1.0",
            ["sourceTables"] = new JsonArray([.. definition.SourceTables.Select(table => (JsonNode)table)]),
            ["sourceQuery"] = definition.Query,
            ["filterCondition"] = definition.Filter,
            ["refreshInterval"] = (long?)interval?.TotalSeconds,
            ["lastRefreshTime"] = lastRefresh?.ToUnixTimeMilliseconds(),
            ["indexState"] = state,
        };
        return new JsonObject(properties.Where(property => property.Value is not null));
    }

    private static JsonNode ToJson(Column column, IndexedColumn? indexed)
    {
        var json = new JsonObject { ["columnName"] = column.Name, ["columnType"] = TypeOf(column) };
        if (indexed?.Strategy is { } strategy)
        {
            json["kind"] = strategy;
            json["parameters"] = ToJson(indexed.Parameters);
        }

        return json;
    }

    private static JsonObject ToJson(IEnumerable<KeyValuePair<string, string>> texts) =>
        new(texts.Select(text => KeyValuePair.Create(text.Key, (JsonNode?)text.Value)));

    private static ImmutableSortedDictionary<string, string> ReadTexts(JsonNode? json) =>
        (json as JsonObject ?? []).ToImmutableSortedDictionary(entry => entry.Key, entry => entry.Value?.ToString() ?? "");

    private static string NameOf(JsonObject column) => column["columnName"]?.ToString() ?? "";

    private static string Unquote(string name) => name.Trim('`');
}
