using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Arithmetic on numbers: integers wrap, and a zero divisor gives NULL.</summary>
internal static class Arithmetic
{
    /// <summary>Applies <c>+ - * / % div</c> or <c>pmod</c>.</summary>
    public static Expr Apply(string symbol, Expr left, Expr right, TextPosition at)
    {
        (left, right) = Numbers(symbol, left, right, at);
        var isFloating = left.Type.IsFloating || right.Type.IsFloating;
        if (isFloating && symbol == "div")
        {
            throw Coercion.Mismatch(
                at, "div takes whole numbers and decimals. For other numbers and for text, use / and a cast.");
        }

        if (!isFloating && (left.Type is DecimalType || right.Type is DecimalType))
        {
            return DecimalArithmetic.Apply(symbol, left, right);
        }

        var type = symbol switch
        {
            "/" => SqlType.Double,
            "div" => SqlType.BigInt,
            _ => Coercion.Widest([left.Type, right.Type])!,
        };
        (left, right) = (Cast.Implicit(left, type), Cast.Implicit(right, type));
        var result = type.IsFloating ? OnFloating(symbol, left, right) : OnIntegers(symbol, left, right);
        return symbol is "+" or "*" ? result.Commuting() : result;
    }

    /// <summary>Makes both operands numbers. A NULL takes the other's type.</summary>
    public static (Expr Left, Expr Right) Numbers(string symbol, Expr left, Expr right, TextPosition at) =>
    (
        left.Type == SqlType.Void && right.Type.IsNumeric ? Cast.Implicit(left, right.Type) : Coercion.Number(left, symbol, at),
        right.Type == SqlType.Void && left.Type.IsNumeric ? Cast.Implicit(right, left.Type) : Coercion.Number(right, symbol, at)
    );

    public static Expr Negate(Expr value, TextPosition at)
    {
        var number = value.Type.IsInterval ? value : Coercion.Number(value, "-", at);
        return number.Type.IsFloating || number.Type is DecimalType
            ? new Call(number.Type, "(- {0})", number)
            : KernelCall.Of(number.Type, ArithmeticKernels.Subtract, Literal.Of(0), number);
    }

    /// <summary>A template that keeps the low bits of the BIGINT <paramref name="wide"/>, as a narrower type.</summary>
    public static string Wrapped(string wide, SqlType type)
    {
        var sign = 1L << (Integers.BitsOf(type) - 1);
        return $"CAST(xor({wide} & {(2 * sign) - 1}, {sign}) - {sign} AS {EngineTypes.NameOf(type)})";
    }

    private static Expr OnFloating(string symbol, Expr left, Expr right) => symbol switch
    {
        "%" => KernelCall.Of(left.Type, ArithmeticKernels.FloatingRemainder, left, right),
        "pmod" => KernelCall.Of(left.Type, ArithmeticKernels.FloatingModulo, left, right),
        "/" when right is not Literal { Value: not 0.0 } =>
            new Call(left.Type, "({0} / CASE WHEN {1} <> 0 THEN {1} END)", left, right),
        _ => new Call(left.Type, $"({{0}} {symbol} {{1}})", left, right),
    };

    private static Expr OnIntegers(string symbol, Expr left, Expr right)
    {
        var type = left.Type;
        var isConstant = left is Literal && right is Literal;

        // Wrapping takes the engine five levels, so a long chain would soon pass its limit on depth. A kernel takes one.
        if (!isConstant && symbol is "+" or "-" or "*" && type != SqlType.BigInt && left is not Call && right is not Call)
        {
            return new Call(type, Wrapped($"(CAST({{0}} AS BIGINT) {symbol} {{1}})", type), left, right);
        }

        if (!isConstant && symbol is "%" or "div" && right is Literal { Value: > 0L })
        {
            return new Call(type, symbol == "%" ? "({0} % {1})" : "({0} // {1})", left, right);
        }

        Action<KernelRow> kernel = symbol switch
        {
            "+" => ArithmeticKernels.Add,
            "-" => ArithmeticKernels.Subtract,
            "*" => ArithmeticKernels.Multiply,
            "%" => ArithmeticKernels.Remainder,
            "pmod" => ArithmeticKernels.Modulo,
            _ => ArithmeticKernels.Quotient,
        };
        return KernelCall.Of(type, kernel, left, right);
    }
}
