using System.Globalization;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

/// <summary>
/// The numbers that a plan itself depends on, such as a LIMIT or a percentage: literals, and arithmetic on them.
/// </summary>
internal static class PlanConstants
{
    public static long Whole(ExpressionSyntax syntax, string what, long least = long.MinValue, long most = long.MaxValue) =>
        Evaluate(syntax) is { Scale: 0 } value && value >= least && value <= most
            ? (long)value
            : throw Refusal(syntax, what,
                least == long.MinValue ? "a constant whole number" : $"a constant whole number from {least} to {most}");

    public static int Count(ExpressionSyntax syntax, string what, int least = 0) => (int)Whole(syntax, what, least, int.MaxValue);

    public static double Fraction(ExpressionSyntax syntax, string what) =>
        Evaluate(syntax) is { } value and >= 0 and <= 1
            ? double.Parse(value.ToString())
            : throw Refusal(syntax, what, "a constant from 0 to 1");

    public static bool Flag(ExpressionSyntax syntax, string what) =>
        syntax is LiteralSyntax { Kind: LiteralKind.Boolean } flag
            ? flag.Text == "true"
            : throw Refusal(syntax, what, "TRUE or FALSE");

    /// <summary>The position that a bare number stands for in GROUP BY or ORDER BY.</summary>
    public static int? Ordinal(ExpressionSyntax syntax) =>
        syntax is LiteralSyntax { Kind: LiteralKind.Number } number && int.TryParse(number.Text, out var position)
            ? position
            : null;

    public static decimal? Evaluate(ExpressionSyntax syntax)
    {
        try
        {
            return syntax switch
            {
                LiteralSyntax { Kind: LiteralKind.Number } number =>
                    Parse(number.Text.ToUpperInvariant().TrimEnd('Y', 'S', 'L', 'F', 'B', 'D')),
                UnarySyntax { Operator: "-" } negated => -Evaluate(negated.Operand),
                UnarySyntax { Operator: "+" } same => Evaluate(same.Operand),
                BinarySyntax binary => Apply(binary.Operator, Evaluate(binary.Left), Evaluate(binary.Right)),
                CastSyntax { Type.IsNumeric: true } cast => Cast(cast),
                _ => null,
            };
        }
        catch (ArithmeticException)
        {
            return null;
        }
    }

    private static decimal? Parse(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    private static decimal? Cast(CastSyntax cast)
    {
        var value = cast.Operand is LiteralSyntax { Kind: LiteralKind.String } text ? Parse(text.Text) : Evaluate(cast.Operand);
        return cast.Type.IsIntegral && value is { } number ? decimal.Truncate(number) : value;
    }

    private static decimal? Apply(string symbol, decimal? left, decimal? right) => symbol switch
    {
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "%" => left % right,
        "/" => left / right * 1.0m,
        "div" when left / right is { } quotient => decimal.Truncate(quotient),
        _ => null,
    };

    private static SqlException Refusal(ExpressionSyntax syntax, string what, string wanted) =>
        new("INVALID_PARAMETER_VALUE", syntax.At, $"{what} must be {wanted}.");
}
