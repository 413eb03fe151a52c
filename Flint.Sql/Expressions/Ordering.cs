using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Inside arrays and structs, Spark orders NULL first and the engine orders it last.</summary>
internal static class Ordering
{
    /// <summary>A value that the engine orders as Spark orders <paramref name="value"/>. It is NULL where that is.</summary>
    public static Expr Key(Expr value) => value.Type switch
    {
        ArrayType => Access.Transform(value, Flagged),
        StructType row => Call.Sharing(value, shared => Conditionals.UnlessNull(
            shared, Structs.Tuple([.. row.Fields.Select((field, i) => Flagged(new FieldAccess(shared, i, field.Name)))]))),
        _ => value,
    };

    private static Expr Flagged(Expr value) => Structs.Tuple(Predicates.IsNotNull(value), Key(value));
}
