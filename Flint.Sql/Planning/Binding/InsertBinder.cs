using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>
/// Matches the columns of INSERT's query to the table's. As in Spark, a value that does not fit fails the statement.
/// </summary>
internal static class InsertBinder
{
    public static IReadOnlyList<Expr> Values(InsertInto insert, TableSymbol target, IReadOnlyList<Field> given)
    {
        var values = new Dictionary<Column, Expr>();
        foreach (var (name, text) in insert.Partition.Where(pair => pair.Value is not null))
        {
            Put(Find(name), Checked(Literal.Of(text!), Find(name), insert.At));
        }

        IReadOnlyList<string> names = insert.ByName ? [.. given.Select(field => field.Name)] : insert.Columns;
        var columns = names.Count > 0 ? names.Select(Find).ToList() : [.. target.Columns.Except(values.Keys)];
        if (columns.Count != given.Count)
        {
            throw new SqlException("INSERT_COLUMN_ARITY_MISMATCH", insert.Query.At,
                $"The query gives {given.Count} columns for the {columns.Count} of {target.Name} " +
                $"({string.Join(", ", columns.Select(column => column.Name))}). Name the columns that it fills after the table.");
        }

        foreach (var (column, value) in columns.Zip(given.Select(field => field.Value)))
        {
            Put(column, CanStore(value.Type, column.Type) ? Checked(value, column, insert.At) : throw new SqlException(
                "INCOMPATIBLE_DATA_FOR_TABLE",
                insert.Query.At,
                $"The column '{column.Name}' is {column.Type}, but is given {value.Type}. Cast it."));
        }

        return [.. target.Columns.Select(column => values.GetValueOrDefault(column) ?? Literal.NullOf(column.Type))];

        Column Find(string name) =>
            target.Columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw UnknownNames.Column(
                new NameSyntax([name], insert.At), target.Columns.Select(column => new Field(column.Name, Literal.Null)));

        void Put(Column column, Expr value)
        {
            if (!values.TryAdd(column, value))
            {
                throw new SqlException("COLUMN_ALREADY_EXISTS", insert.At, $"INSERT names the column '{column.Name}' twice.");
            }
        }
    }

    private static bool CanStore(SqlType from, SqlType to) => (from, to) switch
    {
        _ when from == to || from == SqlType.Void => true,
        (ArrayType source, ArrayType target) => CanStore(source.Element, target.Element),
        (MapType source, MapType target) => CanStore(source.Key, target.Key) && CanStore(source.Value, target.Value),
        (StructType source, StructType target) => source.Fields.Count == target.Fields.Count
            && source.Fields.Zip(target.Fields).All(pair => CanStore(pair.First.Type, pair.Second.Type)),
        (ArrayType or MapType or StructType, _) => false,
        _ => to == SqlType.String || (from.IsNumeric && to.IsNumeric) || (from.IsTime && to.IsTime),
    };

    private static Expr Checked(Expr value, Column column, TextPosition at)
    {
        if (value.Type == column.Type || value.Type == SqlType.Void || column.Type is ArrayType or MapType or StructType)
        {
            return Cast.Implicit(value, column.Type);
        }

        var message = Literal.Of(
            $"[CAST_OVERFLOW_IN_TABLE_INSERT] A value does not fit the {column.Type} column '{column.Name}'.");
        var stored = Cast.Explicit(value, column.Type, at, true);
        return new Call(column.Type, "(CASE WHEN {0} IS NOT NULL THEN coalesce({1}, error({2})) END)", value, stored, message);
    }
}
