using System.Globalization;
using System.Numerics;

namespace Flint.Sql.Runtime;

/// <summary>A pattern of Java's <c>DecimalFormat</c>, such as <c>$#,##0.00</c>. It rounds half to even.</summary>
internal sealed record NumberPattern(string Prefix, int LeastWhole, int GroupSize, int LeastPlaces, int MostPlaces, string Suffix)
{
    private const int MostPlacesAllowed = 340;

    public static NumberPattern Compile(string pattern)
    {
        pattern = pattern.Length == 0 ? "#,##0" : pattern;
        var first = pattern.AsSpan().IndexOfAny("#0,.");
        var end = pattern.AsSpan().LastIndexOfAny("#0,.") + 1;
        if (first < 0
            || pattern.AsSpan().ContainsAny(";'")
            || pattern.Count('.') > 1
            || pattern.AsSpan(first..end).ContainsAnyExcept("#0,."))
        {
            throw KernelRow.Failure(
                "INVALID_FORMAT", $"The number pattern {KernelRow.Quote(pattern)} is not supported. Use one like '#,##0.00'.");
        }

        var sides = pattern[first..end].Split('.');
        var (whole, fraction) = (sides[0], sides.ElementAtOrDefault(1) ?? "");
        var groupSize = whole.Contains(',') ? whole.Length - whole.LastIndexOf(',') - 1 : 0;

        // With a point but no zero, the digit nearest to the point is always printed.
        var isBare = sides.Length > 1 && !pattern[first..end].Contains('0');
        var leastWhole = isBare && whole.Length > 0 ? 1 : whole.Count('0');
        var leastPlaces = isBare && whole.Length == 0 ? 1 : fraction.Count('0');
        return new(pattern[..first], leastWhole, groupSize, leastPlaces, fraction.Length, pattern[end..]);
    }

    public static void FormatByPattern(KernelRow row) => row.Return(row.Compiled(1, Compile).Print(row));

    public static void FormatToPlaces(KernelRow row)
    {
        var places = Math.Min(row.Int(1), MostPlacesAllowed);
        row.Return(places < 0 ? null : new NumberPattern("", 1, 3, places, places, "").Print(row));
    }

    /// <summary>Puts commas into the whole part of a number's digits.</summary>
    public static string Group(string digits, int size)
    {
        for (var at = (digits.Contains('.') ? digits.IndexOf('.') : digits.Length) - size; size > 0 && at > 0; at -= size)
        {
            digits = digits.Insert(at, ",");
        }

        return digits;
    }

    private string Print(KernelRow row)
    {
        var factor = Prefix.Contains('%') || Suffix.Contains('%') ? 100 : 1;
        if (row.Value(0) is not double given)
        {
            var exact = row.Decimal(0);
            return Decorated(exact.Unscaled.Sign < 0, Digits(exact with { Unscaled = BigInteger.Abs(exact.Unscaled) * factor }));
        }

        var number = Math.Abs(given) * factor;
        if (!double.IsFinite(number))
        {
            return double.IsNaN(number) ? "NaN" : Decorated(given < 0, "∞");
        }

        // What looks like a tie in the printed digits is decided by the binary value.
        var printed = BigDecimal.Of(number);
        var precise = printed.Scale > MostPlaces
            ? BigDecimal.Parse(number.ToString("E60", CultureInfo.InvariantCulture))
            : printed;
        return Decorated(double.IsNegative(given), Digits(precise));
    }

    private string Decorated(bool negative, string digits) => $"{(negative ? "-" : "")}{Prefix}{digits}{Suffix}";

    private string Digits(BigDecimal number)
    {
        var sides = number.Round(MostPlaces, MidpointRounding.ToEven).ToString().Split('.');
        var fraction = (sides.ElementAtOrDefault(1) ?? "").TrimEnd('0').PadRight(LeastPlaces, '0');
        var whole = sides[0].TrimStart('0').PadLeft(Math.Max(LeastWhole, fraction.Length == 0 ? 1 : 0), '0');
        return Group(whole, GroupSize) + (fraction.Length == 0 ? "" : $".{fraction}");
    }
}
