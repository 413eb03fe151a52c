using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning;

/// <summary>
/// One reading of a table. Engine SQL names it once, as <paramref name="Relation"/>, and expects the columns c0..cN,
/// <c>_split</c>, <c>_pos</c> and <c>_file</c>.
/// </summary>
/// <param name="Columns">Only the columns that the plan needs, and of their structs only the fields that it needs.</param>
internal sealed record TableScan(string Relation, TableSymbol Table, IReadOnlyList<Column> Columns)
{
    /// <summary>
    /// Conditions on <see cref="TableColumn"/>s. A row that fails one has no effect on the result, so a file without a row that
    /// passes them all need not be read. The SQL still applies them.
    /// </summary>
    public IReadOnlyList<Expr> Filters { get; init; } = [];

    /// <summary>Any so many rows that pass all the filters give the result. Null if more may matter.</summary>
    public long? Limit { get; init; }

    /// <summary>Whether the result depends on the file or the position that a row comes from.</summary>
    public bool ReadsPlaces { get; init; }
}

/// <summary>A table's column, as it is declared, in one of a scan's filters. Its SQL is its name in double quotes.</summary>
internal sealed class TableColumn(Column column) : ColumnRef(column.Name, column.Type, $"\"{column.Name.Replace("\"", "\"\"")}\"")
{
    public Column Column => column;
}

/// <param name="Sql">Engine SQL that gives <paramref name="Columns"/> as o0..oN.</param>
internal sealed record QueryPlan(string Sql, IReadOnlyList<Column> Columns, IReadOnlyList<TableScan> Scans);
