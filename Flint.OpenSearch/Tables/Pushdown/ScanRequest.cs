using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Planning;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Pushdown;

/// <summary>What to ask of the server so that one reading serves all of a statement's scans of a table.</summary>
/// <param name="Columns">Those that any of the scans needs.</param>
/// <param name="Filter">What was made of the scans' conditions.</param>
/// <param name="Fetch">The part of a search that says what each hit holds.</param>
internal sealed record ScanRequest(IReadOnlyList<Column> Columns, JsonObject? TableQuery, JsonObject? Filter, JsonObject Fetch)
{
    /// <summary>No column is read, so the number of matches is all that matters.</summary>
    public bool OnlyCounts { get; private init; }

    /// <summary>So many rows that satisfy the only scan's conditions are enough.</summary>
    public long? Limit { get; private init; }

    public bool FiltersSource => Fetch[TableSchema.Source] is JsonArray;

    public JsonObject? Query => Dsl.All(TableQuery, Filter);

    public JsonObject Search => OnlyCounts ? Dsl.Count(Query) : Dsl.Search(Query, Fetch);

    /// <param name="declared">The table's columns and its hidden ones.</param>
    public static ScanRequest For(
        IReadOnlyList<TableScan> scans, IReadOnlyList<Column> declared, TableMapping mapping, ReadOptions options)
    {
        var whole = declared.ToLookup(column => column.Name);
        List<Column> columns =
        [
            .. scans.SelectMany(scan => scan.Columns)
                .Distinct()
                .GroupBy(column => column.Name, (name, forms) => forms.Count() == 1 ? forms.First() : whole[name].First()),
        ];
        var fetch = options.ReadsVersion && options.MetadataColumn is not null ? new JsonObject { ["version"] = true } : [];
        if (!options.Pushdown)
        {
            return new ScanRequest(columns, options.Query, null, fetch);
        }

        if (!options.OutputsJson && !columns.Exists(column => column.Name == TableSchema.Source))
        {
            var paths = columns.Where(column => !TableSchema.IsOfHit(column.Name, options))
                .SelectMany(column => PathsOf(mapping.Spell(column.Name), column.Type, whole[column.Name].First().Type, mapping))
                .Distinct()
                .Select(path => (JsonNode)path)
                .ToArray();
            fetch["_source"] = paths.Length == 0 ? false : new JsonArray(paths);
        }

        var pushdown = new FilterPushdown(mapping, options);
        var filter = Dsl.Any(scans.Select(scan => Dsl.All(scan.Filters.Select(pushdown.Translate))));
        return new ScanRequest(columns, options.Query, filter, fetch)
        {
            OnlyCounts = columns.Count == 0,
            Limit = scans is [var only] && columns.Count > 0 ? only.Limit : null,
        };
    }

    public ScanRequest ForWholeDocuments()
    {
        var fetch = Fetch.DeepClone().AsObject();
        fetch.Remove(TableSchema.Source);
        return this with { Fetch = fetch };
    }

    private static IEnumerable<string> PathsOf(string path, SqlType needed, SqlType declared, TableMapping mapping)
    {
        var fields = mapping.Fields(path);
        if (needed is StructType part && declared is StructType all && part != all && fields.All(field => field.IsPlainObject))
        {
            return part.Fields.SelectMany(field => PathsOf(
                mapping.Spell(MappedField.Join(path, field.Name)),
                field.Type,
                all.Fields.First(candidate => candidate.Name == field.Name).Type,
                mapping));
        }

        // An alias, here or further down, has its value where its target is.
        var targets = mapping.Indices.SelectMany(index => index.Find(path)?.SelfAndDescendants() ?? [])
            .Select(field => field.Type == "alias" ? field.Parameter("path") : null);
        return fields.Select(field => field.Path).Concat(targets.OfType<string>()).Append(path);
    }
}
