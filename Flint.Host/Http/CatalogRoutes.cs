using System.Text.Json.Nodes;
using Flint.Catalog;
using Flint.Sql.Errors;
using Flint.Streams;

namespace Flint.Host.Http;

/// <summary>The documents below <c>/v1/catalogs</c>. Each is the catalog actor's answer to one message.</summary>
internal static class CatalogRoutes
{
    /// <param name="path">The segments after <c>/v1/catalogs</c>.</param>
    public static async Task<JsonNode> GetAsync(FlintService service, string[] path, CancellationToken ct) => path switch
    {
        [var catalog, _] => Names(await service.AskCatalogAsync(new ListDatabases(catalog), ct)),
        [var catalog, _, var database] => await service.AskCatalogAsync(new DatabaseExists(catalog, database), ct)
            ? new JsonObject { ["name"] = database }
            : throw new FlintException(ErrorKind.NotFound, "SCHEMA_NOT_FOUND",
                $"The database {catalog}.{database} does not exist. List the catalog's databases to see what is there."),
        [var catalog, _, var database, _] => Names(await service.AskCatalogAsync(new ListTables(catalog, database), ct)),
        _ => Describe(await service.AskCatalogAsync(new GetTable(path[0], path[2], path[4]), ct)),
    };

    private static JsonArray Names(IEnumerable<string> names) => [.. names.Select(name => (JsonNode)name)];

    private static JsonObject Describe(CatalogTable table) => new()
    {
        ["columns"] = new JsonArray(
            [.. table.Columns.Select(column => new JsonObject { ["name"] = column.Name, ["type"] = column.Type.ToString() })]),
        ["properties"] = new JsonObject(
            table.Properties.Select(property => KeyValuePair.Create(property.Key, (JsonNode?)property.Value))),
    };
}
