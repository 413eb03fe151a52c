using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>A struct's field, by position.</summary>
internal sealed class FieldAccess(Expr operand, int ordinal, string name)
    : Expr(((StructType)operand.Type).Fields[ordinal].Type, operand)
{
    private readonly bool _isOfColumn = operand.Name is not null;

    public Expr Operand => Children[0];

    public int Ordinal => ordinal;

    protected override object Key => ordinal;

    protected override string? OwnName => _isOfColumn ? name : null;

    public override string ToSql() => Typed($"struct_extract({Operand.ToSql()}, '{EngineTypes.FieldName(ordinal)}')");

    protected override string Describe() => $"{Operand}.{name}";
}

/// <summary>Builds <c>a.b</c> and <c>a[b]</c>.</summary>
internal static class Access
{
    public static Expr Field(Expr value, string name, TextPosition at)
    {
        switch (value.Type)
        {
            case StructType row:
                return new FieldAccess(value, OrdinalOf(row, name, value, at), name);
            case ArrayType { Element: StructType row }:
                var ordinal = OrdinalOf(row, name, value, at);
                return Transform(value, element => new FieldAccess(element, ordinal, name))
                    .Labelled(() => $"{value}.{name}", value.Name is null ? null : name);
            case MapType:
                return Element(value, Literal.Of(name), at).Labelled(() => $"{value}[{name}]", value.Name is null ? null : name);
            default:
                throw new SqlException(
                    "INVALID_EXTRACT_BASE_FIELD_TYPE", at, $"{Coercion.Show(value)}, so it has no field '{name}'.");
        }
    }

    public static Expr Element(Expr value, Expr index, TextPosition at) => (value.Type, index) switch
    {
        (StructType or ArrayType { Element: StructType }, Literal { Value: string name }) =>
            Field(value, name, at).Labelled(() => $"{value}.{name}"),
        (ArrayType, _) when index.Type.IsIntegral || index.Type == SqlType.Void =>
            ZeroBased(value, index).Labelled(() => $"{value}[{index}]"),
        (MapType map, _) =>
            Lookup(value, Coercion.Argument(index, map.Key, "A map's key", at)).Labelled(() => $"{value}[{index}]"),
        (ArrayType, _) => throw Coercion.Mismatch(at, $"An array's index is a whole number, but {Coercion.Show(index)}."),
        (StructType, _) => throw Coercion.Mismatch(at, $"A struct's field is named by a string constant, not by {index}."),
        _ => throw new SqlException("INVALID_EXTRACT_BASE_FIELD_TYPE", at, $"{Coercion.Show(value)}, so it has no elements."),
    };

    public static Expr ZeroBased(Expr array, Expr index)
    {
        var type = ((ArrayType)array.Type).Element;
        return Cast.Implicit(index, SqlType.Int) switch
        {
            Literal { Value: long constant and >= 0 } => new Call(type, $"list_extract({{0}}, {constant + 1})", array),
            Literal => Literal.NullOf(type),
            var computed =>
                new Call(type, "list_extract({0}, CASE WHEN {1} >= 0 THEN CAST({1} AS BIGINT) + 1 END)", array, computed),
        };
    }

    public static Expr Lookup(Expr map, Expr key) => new Call(((MapType)map.Type).Value, "map_extract_value({0}, {1})", map, key);

    /// <summary>An array of what <paramref name="body"/> makes of each element.</summary>
    public static Expr Transform(Expr array, Func<Expr, Expr> body)
    {
        var element = LambdaVariable.Hidden("element", ((ArrayType)array.Type).Element);
        var lambda = new Lambda([element], body(element));
        return new Call(new ArrayType(lambda.Type), "list_transform({0}, {1})", array, lambda);
    }

    private static int OrdinalOf(StructType row, string name, Expr value, TextPosition at)
    {
        var matches = Enumerable.Range(0, row.Fields.Count)
            .Where(ordinal => row.Fields[ordinal].Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return matches.ToArray() switch
        {
            [var only] => only,
            [] => throw new SqlException(
                "FIELD_NOT_FOUND",
                at,
                $"{value} has no field '{name}'. It has: {string.Join(", ", row.Fields.Select(field => field.Name))}."),
            _ => throw new SqlException(
                "AMBIGUOUS_REFERENCE_TO_FIELDS",
                at,
                $"{value} has several fields named '{name}'. Cast it to a struct with other names."),
        };
    }
}
