using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class MathFunctions
{
    private static readonly SqlType Real = SqlType.Double;

    public static readonly FunctionDefinition[] All =
    [
        new("abs(number)", "The number without its sign.", Abs),
        new("negative(number)", "The same as `-number`.", call => Operators.Unary("-", call[0], call.At)),
        new("positive(number)", "The same as `+number`.", call => Operators.Unary("+", call[0], call.At))
        {
            Display = call => $"(+ {call[0]})",
        },
        new("sign(number)", "-1, 0 or 1.", Computed(Real, MathKernels.Sign, Real)),
        Shouted("signum(number)", "The same as `sign`.", call => call.Invoke("sign", call[0])),
        new("div(dividend, divisor)", "The whole part of the quotient.", call => call.Apply("div", call[0], call[1]))
        {
            Display = call => $"({call[0]} div {call[1]})",
        },
        new("mod(dividend, divisor)", "The remainder, with the dividend's sign.", call => call.Apply("%", call[0], call[1])),
        new("pmod(dividend, divisor)", "The positive remainder.", call => Arithmetic.Apply("pmod", call[0], call[1], call.At)),
        new("try_add(left, right)", "The sum, or NULL on overflow.", call => Try(call, "+", ArithmeticKernels.TryAdd)),
        new("try_subtract(left, right)", "The difference, or NULL on overflow.",
            call => Try(call, "-", ArithmeticKernels.TrySubtract)),
        new("try_multiply(left, right)", "The product, or NULL on overflow.",
            call => Try(call, "*", ArithmeticKernels.TryMultiply)),
        new("try_divide(dividend, divisor)", "The quotient, or NULL for a zero divisor.",
            call => call.Apply("/", call[0], call[1])),
        new("round(number[, places = 0])", "Rounds half up.", call => Round(call, call.Number(0), MidpointRounding.AwayFromZero)),
        new("bround(number[, places = 0])", "Rounds half to even.", call => Round(call, call.Number(0), MidpointRounding.ToEven)),
        new("floor(number[, places])", "Rounds down.", call => Directed(call, "floor", MidpointRounding.ToNegativeInfinity))
        {
            Display = DirectedName,
        },
        new("ceil|ceiling(number[, places])", "Rounds up.", call => Directed(call, "ceil", MidpointRounding.ToPositiveInfinity))
        {
            Display = DirectedName,
        },
        new("rint(number)", "The nearest whole double; ties go to the even one.", Computed(Real, MathKernels.Rint, Real)),
        Shouted("sqrt(number)", "The square root.", Defined("sqrt", "{0} < 0")),
        Shouted("cbrt(number)", "The cube root.", Native(Real, "cbrt({0})", Real)),
        Shouted("exp(number)", "e to that power.", Native(Real, "exp({0})", Real)),
        Shouted("expm1(number)", "e to that power, less 1.", Computed(Real, MathKernels.ExpMinusOne, Real)),
        new("pow(base, exponent)", "A power.", Computed(Real, MathKernels.Power, Real)),
        Shouted("power(base, exponent)", "A power.", Computed(Real, MathKernels.Power, Real)),
        new("ln(number)", "The natural logarithm; NULL for 0 or less.", call => Logarithm(call, "ln", 0)),
        new("log([base, ]number)", "A logarithm, natural by default.", call => call.Count == 1
            ? Logarithm(call, "ln", 0)
            : new Call(Real, "({0} / {1})", Logarithm(call, "ln", 1), Logarithm(call, "ln", 0)))
        {
            Display = call => call.Count == 1 ? $"LOG(E(), {call[0]})" : $"LOG({call[0]}, {call[1]})",
        },
        Shouted("log10(number)", "The logarithm to base 10.", call => Logarithm(call, "log10", 0)),
        Shouted("log2(number)", "The logarithm to base 2.", call => new Call(Real, "({0} / ln(2))", Logarithm(call, "ln", 0))),
        Shouted("log1p(number)", "The natural logarithm of 1 + number.", Computed(Real, MathKernels.LogOnePlus, Real)),
        Shouted("pi()", "π.", _ => Literal.Of(Math.PI)),
        Shouted("e()", "Euler's number.", _ => Literal.Of(Math.E)),
        Shouted("sin|cos|tan(radians)", "Sine, cosine and tangent.", call => Defined(call.Name, "isinf({0})")(call)),
        Shouted("cot|sec|csc(radians)", "The reciprocals of tangent, cosine and sine.", call => new Call(
            Real, "(1 / {0})", call.Invoke(call.Name switch { "cot" => "tan", "sec" => "cos", _ => "sin" }, call[0]))),
        Shouted("asin|acos(number)", "Inverse sine and cosine.", call => Defined(call.Name, "abs({0}) > 1")(call)),
        Shouted("atan|sinh|cosh|tanh|asinh|acosh(number)", "Inverse tangent, and the hyperbolic functions.",
            call => new Call(Real, $"{call.Name}({{0}})", call.As(Real))),
        Shouted("atanh(number)", "Inverse hyperbolic tangent.", Computed(Real, MathKernels.Atanh, Real)),
        Shouted("atan2(y, x)", "The angle of a point.", Native(Real, "atan2({0} + 0, {1} + 0)", Real)),
        Shouted("hypot(x, y)", "The distance of a point from the origin.", Computed(Real, MathKernels.Hypot, Real)),
        Shouted("degrees|radians(angle)", "Converts an angle.", call => new Call(Real, $"{call.Name}({{0}})", call.As(Real))),
        new("factorial(number)", "The factorial of 0 to 20.", Computed(SqlType.BigInt, MathKernels.Factorial, SqlType.Int)),
        new("width_bucket(value, low, high, buckets)", "The bucket of an even histogram, from 1.",
            Computed(SqlType.BigInt, MathKernels.WidthBucket, Real, Real, Real, SqlType.BigInt)),
        new("shiftleft(bits, count)", "Shifts left.", call => Shift(call, MathKernels.ShiftLeft)),
        new("shiftright(bits, count)", "Shifts right, keeping the sign.", call => Shift(call, MathKernels.ShiftRight)),
        new("shiftrightunsigned(bits, count)", "Shifts right, filling with zeros.",
            call => Shift(call, MathKernels.ShiftUnsigned)),
        new("bit_count(bits)", "How many of its 64 bits are set.", call => KernelCall.Of(
            SqlType.Int, MathKernels.BitCount, call[0].Type == SqlType.Boolean ? call[0] : call.Integer(0))),
        new("bit_get|getbit(bits, position)", "One bit, counted from 0 at the right.", call => KernelCall.Of(
            SqlType.TinyInt,
            MathKernels.Bit,
            call.Integer(0),
            call.As(1, SqlType.Int),
            Literal.Of(Integers.BitsOf(call[0].Type)))),
        new("rand|random()", "A random number from 0 to under 1.", _ => Random("random()")),
        new("randn()", "A random number from the standard normal distribution.",
            _ => Random("(sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()))")),
    ];

    /// <summary>A function whose name Spark prints in capitals.</summary>
    private static FunctionDefinition Shouted(string usage, string summary, Func<FunctionCall, Expr> build) =>
        new(usage, summary, build) { Display = call => $"{call.Name.ToUpperInvariant()}({string.Join(", ", call.Arguments)})" };

    private static string DirectedName(FunctionCall call) =>
        call.Count == 1 && call.Name != "ceiling"
            ? $"{call.Name.ToUpperInvariant()}({call[0]})"
            : $"{call.Name}({string.Join(", ", call.Arguments)})";

    /// <summary>Outside its domain the engine's function fails, where Java's gives NaN.</summary>
    private static Func<FunctionCall, Expr> Defined(string function, string outside) =>
        Native(Real, $"{function}(CASE WHEN {outside} THEN CAST('NaN' AS DOUBLE) ELSE {{0}} END)", Real);

    private static Call Logarithm(FunctionCall call, string function, int argument) =>
        new(Real, $"{function}(CASE WHEN {{0}} > 0 THEN {{0}} END)", call.As(argument, Real));

    private static Call Random(string sql) => new(Real, sql) { Volatility = Volatility.Random };

    private static Expr Abs(FunctionCall call)
    {
        var number = call[0].Type.IsInterval ? call[0] : call.Number(0);
        return number.Type.IsFloating || number.Type is DecimalType
            ? new Call(number.Type, "abs({0})", number)
            : KernelCall.Of(number.Type, ArithmeticKernels.Abs, number);
    }

    private static Expr Try(FunctionCall call, string symbol, Action<KernelRow> kernel)
    {
        var wrapping = call.Apply(symbol, call[0], call[1]);
        return wrapping.Type.IsIntegral ? KernelCall.Of(wrapping.Type, kernel, call.As(wrapping.Type)) : wrapping;
    }

    private static Expr Shift(FunctionCall call, Action<KernelRow> kernel)
    {
        var type = call[0].Type == SqlType.BigInt ? SqlType.BigInt : SqlType.Int;
        return KernelCall.Of(type, kernel, call.As(type, SqlType.Int));
    }

    private static Expr Round(FunctionCall call, Expr number, MidpointRounding mode) =>
        Round(number, (long?)call.Constant(1, SqlType.Int), mode);

    private static Expr Round(Expr number, long? written, MidpointRounding mode)
    {
        // No double has a digit further from the point than this.
        const int MostPlaces = 400;
        var places = (int)Math.Clamp(written ?? 0, -MostPlaces, MostPlaces);
        Expr[] arguments = [number, written is null ? Literal.NullOf(SqlType.Int) : Literal.Of(places), Literal.Of((int)mode)];
        if (number.Type is not DecimalType type)
        {
            return KernelCall.Of(
                number.Type, number.Type.IsIntegral ? MathKernels.RoundInteger : MathKernels.RoundDouble, arguments);
        }

        var scale = Math.Clamp(places, 0, type.Scale);
        var whole = Math.Max(type.Precision - type.Scale, -places) + 1;
        return KernelCall.OfDecimal(
            new(Math.Min(whole + scale, DecimalType.MaxPrecision), scale), MathKernels.RoundDecimal, arguments);
    }

    private static Expr Directed(FunctionCall call, string function, MidpointRounding mode)
    {
        var number = call.Number(0);
        if (call.Count > 1)
        {
            var exact = number.Type == SqlType.Double ? new DecimalType(30, 15)
                : number.Type == SqlType.Float ? new DecimalType(14, 7)
                : Coercion.DecimalFor(number.Type);
            return Round(call, Cast.Implicit(number, exact), mode);
        }

        return number.Type switch
        {
            DecimalType { Scale: 0 } => number,
            DecimalType => Round(number, 0, mode),
            { IsIntegral: true } => Cast.Implicit(number, SqlType.BigInt),
            _ => Cast.Implicit(new Call(Real, $"{function}({{0}})", Cast.Implicit(number, Real)), SqlType.BigInt),
        };
    }
}
