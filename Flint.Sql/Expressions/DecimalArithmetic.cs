using Flint.Sql.Casts;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Exact arithmetic with Spark's precision and scale. Results round half up, and overflow gives NULL.</summary>
internal static class DecimalArithmetic
{
    private const int LeastScaleKept = 6;

    public static Expr Apply(string symbol, Expr left, Expr right)
    {
        (left, right) = (AsDecimal(left), AsDecimal(right));
        if (symbol == "div")
        {
            return KernelCall.Of(SqlType.BigInt, DecimalKernels.Quotient, left, right);
        }

        var (p1, s1) = (DecimalType)left.Type;
        var (p2, s2) = (DecimalType)right.Type;
        var (whole, scale) = symbol switch
        {
            "+" or "-" => (Math.Max(p1 - s1, p2 - s2) + 1, Math.Max(s1, s2)),
            "*" => (p1 - s1 + p2 - s2 + 1, s1 + s2),
            "/" => (p1 - s1 + s2, Math.Max(LeastScaleKept, s1 + p2 + 1)),
            _ => (Math.Min(p1 - s1, p2 - s2), Math.Max(s1, s2)),
        };
        if (symbol is "+" or "-" or "*" && whole + scale <= DecimalType.MaxPrecision && !(left is Literal && right is Literal))
        {
            // Nothing can be lost. The operands are widened first, because the engine would otherwise compute in their width.
            var type = new DecimalType(whole + scale, scale);
            var exact = new Call(type, $"CAST({{0}} {symbol} {{1}} AS {type})", Widened(left, s1), Widened(right, s2));
            return symbol == "-" ? exact : exact.Commuting();

            Call Widened(Expr operand, int ownScale)
            {
                var wide = symbol == "*" ? type with { Scale = ownScale } : type;
                return new Call(wide, $"CAST({{0}} AS {wide})", operand);
            }
        }

        Action<KernelRow> kernel = symbol switch
        {
            "+" => DecimalKernels.Add,
            "-" => DecimalKernels.Subtract,
            "*" => DecimalKernels.Multiply,
            "/" => DecimalKernels.Divide,
            "%" => DecimalKernels.Remainder,
            _ => DecimalKernels.Modulo,
        };
        return KernelCall.OfDecimal(Adjusted(whole, scale), kernel, left, right);
    }

    /// <summary>Divides decimals or integers to a given type.</summary>
    public static Expr Divide(Expr dividend, Expr divisor, DecimalType result) =>
        KernelCall.OfDecimal(result, DecimalKernels.Divide, AsDecimal(dividend), AsDecimal(divisor));

    public static Expr AsDecimal(Expr number) => Cast.Implicit(
        number,
        number is Literal { IsComputed: false, Value: long written } && number.Type != SqlType.TinyInt
            ? new DecimalType(Int128.Abs(written).ToString().Length, 0)
            : Coercion.DecimalFor(number.Type));

    /// <summary>Beyond 38 digits the fraction gives way, but not below six places.</summary>
    private static DecimalType Adjusted(int whole, int scale) => whole + scale <= DecimalType.MaxPrecision
        ? new(whole + scale, scale)
        : new(DecimalType.MaxPrecision, Math.Max(DecimalType.MaxPrecision - whole, Math.Min(scale, LeastScaleKept)));
}
