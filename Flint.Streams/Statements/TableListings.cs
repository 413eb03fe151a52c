using Flint.Catalog.Tables;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Metadata;

namespace Flint.Streams.Statements;

/// <summary>SHOW and DESCRIBE of tables, with Spark's columns.</summary>
internal sealed class TableListings(StatementContext context)
{
    public SqlResult Show(ShowTables show)
    {
        var database = context.Names.RequireDatabase(show.Database);
        return Show(database.Database, context.Catalog.TablesIn(database).Select(table => table.Name.Name), show.Pattern);
    }

    public SqlResult Show(string database, IEnumerable<string> names, string? pattern)
    {
        var tables = names.Select(name => (Namespace: database, Name: name, IsTemporary: false));
        var rows = tables.Concat(context.Session.Views.Keys.Select(name => (Namespace: "", Name: name, IsTemporary: true)))
            .Where(table => Listings.Matches(table.Name, pattern))
            .OrderBy(table => table.IsTemporary)
            .ThenBy(table => table.Name, StringComparer.Ordinal)
            .Select(table => new object[] { table.Namespace, table.Name, table.IsTemporary });
        return SqlResult.Of([.. Listings.Texts("namespace", "tableName"), new Column("isTemporary", SqlType.Boolean)], rows);
    }

    public SqlResult Show(ShowTableProperties show) => Show(show, context.Names.RequireTable(show.Name).Properties);

    /// <summary>As in Spark, a key that the table lacks gives a row that says so.</summary>
    public static SqlResult Show(ShowTableProperties show, IReadOnlyDictionary<string, string> properties)
    {
        var rows = Secrets.Redact(properties).Select(property => new[] { property.Key, property.Value });
        return SqlResult.Of(Listings.Texts("key", "value"), show.Key is not { } key
            ? rows
            : rows.Where(row => row[0] == key).DefaultIfEmpty([key, $"Table {show.Name} does not have property: {key}"]));
    }

    public SqlResult Show(ShowColumns show)
    {
        var relation = context.NewSymbols().Resolve(show.Table);
        var columns = relation is TableSymbol table ? table.Columns : ColumnsOf((ViewSymbol)relation);
        return SqlResult.Of(Listings.Texts("col_name"), columns.Select(column => new[] { column.Name }));
    }

    public SqlResult Describe(DescribeTable describe)
    {
        var symbols = context.NewSymbols();
        var rows = symbols.Resolve(describe.Name) is TableSymbol table
            ? Describe(symbols.DefinitionOf(table), describe.Extended)
            : ColumnsOf(context.Session.Views[describe.Name.Parts[0]].Query!).Select(Row);
        return SqlResult.Of(Listings.Texts("col_name", "data_type", "comment"), rows);
    }

    private IEnumerable<Column> ColumnsOf(ViewSymbol view) =>
        QueryPlanner.Plan(view.Query, context.NewSymbols(), context.Runtime.Time.GetUtcNow()).Columns
            .Select((column, place) => column with { Name = view.Columns.ElementAtOrDefault(place) ?? column.Name });

    private static List<object?[]> Describe(TableDefinition table, bool extended)
    {
        var rows = table.Columns.Select(Row).ToList();
        if (table.PartitionedBy.Count > 0)
        {
            rows.AddRange([["# Partition Information", "", ""], ["# col_name", "data_type", "comment"]]);
            rows.AddRange(table.Columns.TakeLast(table.PartitionedBy.Count).Select(Row));
        }

        if (extended)
        {
            var options = string.Join(", ", Secrets.Redact(table.Options).Select(option => $"{option.Key}={option.Value}"));
            rows.AddRange([["", "", ""], ["# Detailed Table Information", "", ""]]);
            rows.AddRange(
                [["Catalog", table.Name.Catalog, ""], ["Database", table.Name.Database, ""], ["Table", table.Name.Name, ""]]);
            rows.AddRange(
                [["Provider", table.Format, ""], ["Location", table.Location, ""], ["Storage Properties", $"[{options}]", ""]]);
        }

        return rows;
    }

    private static object?[] Row(Column column) => [column.Name, FlintMetadata.TypeOf(column), null];
}
