using Flint.Catalog.Indexes;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Types;

namespace Flint.Streams.Rewrite.Conditions;

internal static class ColumnPaths
{
    /// <summary>A column's name and those of the struct fields below it. Empty for any other expression.</summary>
    public static IReadOnlyList<string> Of(Expr value) => value switch
    {
        TableColumn column => [column.Column.Name],
        FieldAccess field when Of(field.Operand) is [_, ..] parent =>
            [.. parent, ((StructType)field.Operand.Type).Fields[field.Ordinal].Name],
        _ => [],
    };

    public static bool IsAt(this IndexedColumn indexed, IEnumerable<string> path) =>
        indexed.Path.SequenceEqual(path, StringComparer.OrdinalIgnoreCase);
}
