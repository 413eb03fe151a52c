using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.Catalog.Tables;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Catalog.Elastic;

/// <summary>A cluster's indices, aliases and data streams as the tables of one database. Nothing is cached.</summary>
internal sealed class ElasticCatalog(string name, TableOptions options, OpenSearchClient client)
{
    public const string Format = "opensearch";
    public const string ProcessingTime = "proctime";

    private static readonly ImmutableDictionary<string, string> Nothing = ImmutableDictionary<string, string>.Empty;

    public string Name => name;

    public ElasticCatalogOptions Options { get; } = new(options);

    /// <summary>The table need not exist.</summary>
    public SearchTable Table(string resource) => new(client, resource, options);

    /// <summary>Asks the cluster although the answer is known, so that a wrong address or password shows here.</summary>
    public async Task<IReadOnlyList<string>> ListDatabasesAsync(CancellationToken cancellation)
    {
        if ((await ServerIdentity.ReadAsync(client, cancellation)).Version is null)
        {
            await ResolveAsync("*", cancellation);
        }

        return [CatalogState.DefaultDatabase];
    }

    public async Task<bool> DatabaseExistsAsync(string database, CancellationToken cancellation) =>
        database.Equals(CatalogState.DefaultDatabase, StringComparison.OrdinalIgnoreCase)
        || database == Options.DefaultDatabase
        || database == (await ServerIdentity.ReadAsync(client, cancellation)).ClusterName;

    public async Task RequireDatabaseAsync(string database, CancellationToken cancellation)
    {
        if (!await DatabaseExistsAsync(database, cancellation))
        {
            throw new FlintException(ErrorKind.NotFound, "SCHEMA_NOT_FOUND",
                $"The database {name}.{database} does not exist. A catalog of indices has only the database default.");
        }
    }

    /// <summary>In the order of their names, and then the patterns that match something.</summary>
    public async Task<IReadOnlyList<string>> ListTablesAsync(CancellationToken cancellation)
    {
        var tables = (await ResolveAsync("*", cancellation)).Where(Options.Shows).Order(StringComparer.Ordinal).ToList();
        foreach (var pattern in Options.Patterns.Except(tables).Where(SearchTable.IsValid).ToList())
        {
            if ((await ResolveAsync(pattern, cancellation)).Count > 0)
            {
                tables.Add(pattern);
            }
        }

        return tables;
    }

    /// <summary>Null if there is no such table. The definition's name is the resource to read.</summary>
    public async Task<TableDefinition?> FindAsync(string table, CancellationToken cancellation) =>
        await OpenAsync(table, cancellation) is var (found, mapping)
            ? new TableDefinition(
                new TableName(name, CatalogState.DefaultDatabase, table),
                Format,
                found.Resource,
                ColumnsOf(found, mapping),
                [],
                Nothing,
                Nothing)
            : null;

    /// <summary>Null if there is no such table.</summary>
    public async Task<CatalogTable?> GetTableAsync(string table, CancellationToken cancellation)
    {
        if (await OpenAsync(table, cancellation) is not var (found, mapping))
        {
            return null;
        }

        var properties = new OrderedDictionary<string, string>
        {
            ["connector"] = Format,
            ["url"] = client.Address,
            ["table-name"] = found.Resource,
        };
        if (Options.PartitioningOf(found.Resource, mapping) is { } partitioning)
        {
            var bounds = await ColumnBounds.ReadAsync(
                search => found.SearchAsync(search, cancellation), found.Reading.Query, mapping, partitioning.Field);
            properties["scan.partition.column"] = partitioning.Field;
            properties["scan.partition.num"] = $"{partitioning.CountFor(bounds.Rows)}";
            properties["scan.partition.lower-bound"] = $"{bounds.Lower}";
            properties["scan.partition.upper-bound"] = $"{bounds.Upper}";
        }

        return new CatalogTable(ColumnsOf(found, mapping), properties);
    }

    private IReadOnlyList<Column> ColumnsOf(SearchTable table, TableMapping mapping)
    {
        var columns = new TableSchema(mapping, table.Reading).Columns();
        return Options.AddsProcessingTimeTo(mapping)
            ? [.. columns, new Column(ProcessingTime, SqlType.Timestamp)]
            : columns;
    }

    // SQL ignores case. An index's name has no capitals, but an alias's may.
    private async Task<(SearchTable Table, TableMapping Mapping)?> OpenAsync(string written, CancellationToken cancellation)
    {
        var resource = string.Join(',', written.Split(',', StringSplitOptions.TrimEntries));
        foreach (var table in new[] { resource, resource.ToLowerInvariant() }.Distinct().Where(SearchTable.IsValid).Select(Table))
        {
            if (await table.ReadMappingAsync(cancellation) is { } mapping)
            {
                return await IsShownAsync(table.Resource, cancellation) ? (table, mapping) : null;
            }
        }

        return null;
    }

    // A wildcard that is not configured must not open what include and exclude hide.
    private async Task<bool> IsShownAsync(string resource, CancellationToken cancellation) =>
        !Options.HidesTables
        || Options.Patterns.Contains(resource)
        || (resource.Split(',').Where(part => !part.Contains('*') && part[0] != '-').All(Options.Shows)
            && (!resource.Contains('*') || (await ResolveAsync(resource, cancellation)).All(Options.Shows)));

    private async Task<IReadOnlyList<string>> ResolveAsync(string expression, CancellationToken cancellation)
    {
        var reply = await client.SendAsync(
            HttpMethod.Get, $"/_resolve/index/{OpenSearchClient.Pattern(expression)}", cancellation);
        if (reply.Status == 404 && reply.Error.IndexMissing)
        {
            return [];
        }

        var found = reply.Require("list its indices").Json();
        return
        [
            .. ((string[])["indices", "aliases", "data_streams"])
                .SelectMany(kind => found[kind] as JsonArray ?? throw reply.Unexpected())
                .Select(entry => entry?["name"]?.ToString() ?? throw reply.Unexpected())
                .Distinct(),
        ];
    }
}
