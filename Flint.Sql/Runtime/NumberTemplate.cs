using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>The format of <c>to_number</c> and <c>to_char</c>, such as <c>S$9,999.99</c>.</summary>
/// <param name="Groups">The runs of digits before the point. One that starts with 0 must be filled.</param>
internal sealed partial record NumberTemplate(
    string LeadingSign, bool HasDollar, string[] Groups, int Places, string TrailingSign)
{
    public DecimalType Type => new(WholeDigits + Places, Places);

    private int WholeDigits => Groups.Sum(group => group.Length);

    public static NumberTemplate Compile(string format)
    {
        var parts = Grammar().Match(format.ToUpperInvariant().Replace('G', ',').Replace('D', '.'));
        var template = new NumberTemplate(
            parts.Groups["leading"].Value,
            parts.Groups["dollar"].Success,
            parts.Groups["whole"].Value.Split(',', StringSplitOptions.RemoveEmptyEntries),
            parts.Groups["fraction"].Length,
            parts.Groups["trailing"].Value);
        var hasTwoSigns = template.LeadingSign != "" && template.TrailingSign != "";
        return template.Type.Precision is >= 1 and <= DecimalType.MaxPrecision && !hasTwoSigns
            ? template
            : throw KernelRow.Failure(
                "INVALID_FORMAT", $"The number format {KernelRow.Quote(format)} is not supported. Use one like 'S$9,999.99'.");
    }

    [CanFail]
    public static void ToNumber(KernelRow row) => row.ReturnUnscaled(
        row.Compiled(1, Compile).Read(row.Text(0)) ?? throw KernelRow.Failure(
            "INVALID_FORMAT",
            $"{KernelRow.Quote(row.Text(0))} does not match {KernelRow.Quote(row.Text(1))}. try_to_number gives NULL for it."));

    public static void TryToNumber(KernelRow row)
    {
        if (row.Compiled(1, Compile).Read(row.Text(0)) is { } unscaled)
        {
            row.ReturnUnscaled(unscaled);
        }
    }

    public static void ToText(KernelRow row) => row.Return(row.Compiled(1, Compile).Print(row.Decimal(0)));

    private static bool Allows(string sign, string written) =>
        written == "" || (sign, written) is ("S", "+" or "-") or ("MI", "-") or ("PR", ">");

    private static string WithoutSpaces(string digits) => string.Concat(digits.Where(char.IsAsciiDigit));

    [GeneratedRegex(
        @"^(?<leading>S|MI)?(?<dollar>\$)?(?<whole>[09]+(,[09]+)*)?(\.(?<fraction>[09]+))?(?<trailing>S|MI|PR)?\z")]
    private static partial Regex Grammar();

    [GeneratedRegex(
        @"^(?<leading>[-+<])?(?<dollar>\$)?(?<group>(?>[0-9\s]*))(,(?<group>(?>[0-9\s]*)))*" +
        @"(\.(?<fraction>(?>[0-9\s]*)))?(?<trailing>[-+>])?\z")]
    private static partial Regex WrittenNumber();

    /// <returns>The unscaled digits, or null if the text does not match.</returns>
    private Int128? Read(string text)
    {
        var parts = WrittenNumber().Match(text);
        var (leading, trailing) = (parts.Groups["leading"].Value, parts.Groups["trailing"].Value);
        string[] groups = [.. parts.Groups["group"].Captures.Select(group => WithoutSpaces(group.Value))];
        var fraction = WithoutSpaces(parts.Groups["fraction"].Value);
        var digits = string.Concat(groups) + fraction;
        var signsFit = (leading == "<") == (trailing == ">")
            && (leading == "<" || Allows(LeadingSign, leading))
            && Allows(TrailingSign, trailing);
        var fractionFits = !parts.Groups["fraction"].Success || (Places > 0 && fraction.Length <= Places);
        if (digits == "" || !signsFit || !fractionFits || parts.Groups["dollar"].Success != HasDollar || !Holds(groups))
        {
            return null;
        }

        var unscaled = Int128.Parse(digits) * Decimals.PowerOfTen(Places - fraction.Length);
        return leading is "-" or "<" || trailing == "-" ? -unscaled : unscaled;
    }

    /// <summary>Groups are matched from the right.</summary>
    private bool Holds(string[] written)
    {
        var missing = Groups.Length - written.Length;
        return missing < 0
            ? written is [""]
            : Enumerable.Repeat("", missing).Concat(written).Zip(Groups).All(pair =>
                pair.Second[0] == '0' ? pair.First.Length == pair.Second.Length : pair.First.Length <= pair.Second.Length);
    }

    /// <summary>A number with more digits than the format, on either side of the point, prints as #.</summary>
    private string Print(BigDecimal number)
    {
        var negative = number.Unscaled.Sign < 0;
        var sides = (number with { Unscaled = BigInteger.Abs(number.Unscaled) }).ToString().Split('.');
        var (whole, fraction) = (sides[0].TrimStart('0'), (sides.ElementAtOrDefault(1) ?? "").TrimEnd('0'));
        if (whole.Length > WholeDigits || fraction.Length > Places)
        {
            (whole, fraction) = (new string('#', WholeDigits), new string('#', Places));
        }

        var digits = Grouped(whole.PadLeft(WholeDigits));
        var sign = TrailingSign == "PR" && negative ? "<" : Printed(LeadingSign, negative);
        var text = HasDollar ? $"{sign}${digits}" : digits.Insert(digits.Length - digits.TrimStart().Length, sign);
        if (Places > 0)
        {
            text = $"{(text.EndsWith(' ') ? $"{text[..^1]}0" : text)}.{fraction.PadRight(Places, '0')}";
        }

        return text + Printed(TrailingSign, negative);
    }

    private static string Printed(string sign, bool negative) => sign switch
    {
        "S" => negative ? "-" : "+",
        "MI" => negative ? "-" : " ",
        "PR" => negative ? ">" : "  ",
        _ => "",
    };

    private string Grouped(string whole)
    {
        var text = new StringBuilder();
        foreach (var group in Groups)
        {
            if (text.Length > 0)
            {
                text.Append(char.IsAsciiDigit(text[^1]) ? ',' : ' ');
            }

            text.Append(whole[..group.Length].Replace(' ', group[0] == '0' ? '0' : ' '));
            whole = whole[group.Length..];
        }

        return text.ToString();
    }
}
