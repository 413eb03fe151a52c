using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Builds conditions.</summary>
internal static class Predicates
{
    public static Expr Condition(Expr value, string place, TextPosition at) =>
        value.Type == SqlType.Boolean || value.Type == SqlType.Void
            ? Cast.Implicit(value, SqlType.Boolean)
            : throw Coercion.Mismatch(at, $"{place} needs a condition, but {Coercion.Show(value)}. Compare it with something.");

    public static Expr And(IReadOnlyList<Expr> conditions, TextPosition at) => Join(true, conditions, at);

    public static Expr Or(IReadOnlyList<Expr> conditions, TextPosition at) => Join(false, conditions, at);

    public static Expr IsNull(Expr value) => new NullTest(value, true);

    public static Expr IsNotNull(Expr value) => new NullTest(value, false);

    public static Expr Compare(ComparisonOperator comparison, Expr left, Expr right, TextPosition at)
    {
        if (comparison is ComparisonOperator.Equal or ComparisonOperator.NullSafeEqual)
        {
            left = left.Type == SqlType.Boolean && right.Type.IsNumeric ? Cast.Implicit(left, right.Type) : left;
            right = right.Type == SqlType.Boolean && left.Type.IsNumeric ? Cast.Implicit(right, left.Type) : right;
        }

        (left, right) = Comparable(left, right, at);
        return new Comparison(comparison, left, right);
    }

    /// <summary>Casts the two sides of a comparison to one type. Text takes the other side's.</summary>
    public static (Expr Left, Expr Right) Comparable(Expr left, Expr right, TextPosition at)
    {
        var type = TypeForText(left.Type, right.Type)
            ?? TypeForText(right.Type, left.Type)
            ?? Coercion.Widest([left.Type, NamedLike(left.Type, right.Type)], promoteText: false)
            ?? throw Coercion.Mismatch(
                at, $"{Coercion.Show(left)} and {Coercion.Show(right)}, which cannot be compared. Cast one of them.");
        RequireOrderable(type, at);
        return (Cast.Implicit(left, type), Cast.Implicit(right, type));
    }

    public static Expr In(Expr value, IReadOnlyList<Expr> candidates, TextPosition at)
    {
        var renamed = candidates.Select(candidate => Cast.Implicit(candidate, NamedLike(value.Type, candidate.Type)));
        var unified = Coercion.Unify([value, .. renamed], "IN", at);
        RequireOrderable(unified[0].Type, at);
        return new InList(unified[0], [.. unified.Skip(1)]);
    }

    public static Expr Between(Expr value, Expr low, Expr high, TextPosition at) => Call.Sharing(value, shared => new Junction(
        true,
        [
            Compare(ComparisonOperator.GreaterOrEqual, shared, low, at),
            Compare(ComparisonOperator.LessOrEqual, shared, high, at),
        ]));

    public static Expr Like(Expr value, Expr pattern, TextPosition at, bool ignoreCase = false, string? escape = null)
    {
        if (escape is { Length: not 1 })
        {
            throw new SqlException("INVALID_ESC", at, $"The escape of LIKE must be one character, not '{escape}'.");
        }

        var text = Coercion.Argument(value, SqlType.String, "LIKE", at);
        var written = Coercion.Argument(pattern, SqlType.String, "LIKE", at);
        if (written is Literal { Value: string constant })
        {
            Constants.Check(at, () => LikeKernels.WithBackslashes(constant, escape?[0] ?? '\\'));
        }

        var standard = KernelCall.Of(SqlType.String, LikeKernels.Standardize, written, Literal.Of(escape ?? "\\"));
        if (ignoreCase)
        {
            text = KernelCall.Of(SqlType.String, CaseKernels.Lower, text);
            standard = KernelCall.Of(SqlType.String, CaseKernels.Lower, standard);
        }

        // The engine is quick where a pattern has only %. With _ or an escape it recurses, and one row could take hours.
        var match = standard is Literal { Value: string plain } && !plain.AsSpan().ContainsAny('\\', '_')
            ? new Call(SqlType.Boolean, "({0} LIKE {1})", text, standard)
            : KernelCall.Of(SqlType.Boolean, LikeKernels.IsMatch, text, standard);
        var clause = escape is null or "\\" ? "" : $" ESCAPE '{escape}'";
        return match.Labelled(() => ignoreCase ? $"ilike({value}, {pattern})" : $"{value} LIKE {pattern}{clause}");
    }

    public static void RequireOrderable(SqlType type, TextPosition at)
    {
        if (!Coercion.IsOrderable(type))
        {
            throw Coercion.Mismatch(at, $"Values of type {type} cannot be compared. Compare a map's entries instead.");
        }
    }

    private static Expr Join(bool isAnd, IReadOnlyList<Expr> conditions, TextPosition at)
    {
        var operands = conditions.Select(condition => Condition(condition, isAnd ? "AND" : "OR", at)).ToArray();
        return operands switch
        {
            [] => Literal.Of(isAnd),
            [var only] => only,
            [Junction chain, .. var rest] when chain.IsAnd == isAnd => new Junction(isAnd, [.. chain.Children, .. rest]),
            _ => new Junction(isAnd, operands),
        };
    }

    private static SqlType? TypeForText(SqlType text, SqlType other) =>
        text != SqlType.String || other.IsNested || other == SqlType.Void ? null
        : other is DecimalType ? SqlType.Double
        : other;

    /// <summary>Structs compare by position, whatever their fields are called.</summary>
    private static SqlType NamedLike(SqlType model, SqlType type) => (model, type) switch
    {
        (StructType names, StructType row) when names.Fields.Count == row.Fields.Count =>
            new StructType(
                [.. names.Fields.Zip(row.Fields, (name, field) => new Column(name.Name, NamedLike(name.Type, field.Type)))]),
        (ArrayType names, ArrayType array) => new ArrayType(NamedLike(names.Element, array.Element)),
        _ => type,
    };
}
