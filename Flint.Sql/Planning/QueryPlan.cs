using Flint.Sql.Types;

namespace Flint.Sql.Planning;

/// <summary>
/// One reading of a table. Engine SQL names it once, as <paramref name="Relation"/>, and expects the columns c0..cN,
/// <c>_split</c>, <c>_pos</c> and <c>_file</c>.
/// </summary>
/// <param name="Columns">Only the columns that the plan needs, and of their structs only the fields that it needs.</param>
internal sealed record TableScan(string Relation, TableSymbol Table, IReadOnlyList<Column> Columns);

/// <param name="Sql">Engine SQL that gives <paramref name="Columns"/> as o0..oN.</param>
internal sealed record QueryPlan(string Sql, IReadOnlyList<Column> Columns, IReadOnlyList<TableScan> Scans);
