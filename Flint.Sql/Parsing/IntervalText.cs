using System.Globalization;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The values of intervals. Text that is no interval, or one that mixes months with days, gives null.</summary>
internal static partial class IntervalText
{
    private const long Second = 1_000_000;

    private static readonly Dictionary<string, (IntervalUnit Unit, long Size)> Units = new(StringComparer.OrdinalIgnoreCase)
    {
        ["year"] = (IntervalUnit.Year, 12),
        ["month"] = (IntervalUnit.Month, 1),
        ["week"] = (IntervalUnit.Day, 7 * 86_400 * Second),
        ["day"] = (IntervalUnit.Day, 86_400 * Second),
        ["hour"] = (IntervalUnit.Hour, 3600 * Second),
        ["minute"] = (IntervalUnit.Minute, 60 * Second),
        ["second"] = (IntervalUnit.Second, Second),
        ["millisecond"] = (IntervalUnit.Second, 1000),
        ["microsecond"] = (IntervalUnit.Second, 1),
    };

    public static bool IsUnit(string word) => Units.ContainsKey(Singular(word));

    /// <summary>Reads pairs of a number and a unit, such as <c>1 hour 30 minutes</c>.</summary>
    public static IntervalSyntax? Parse(string text, TextPosition at)
    {
        var match = Pairs().Match(text);
        var pairs = match.Groups["number"].Captures.Zip(
            match.Groups["unit"].Captures, (number, unit) => (number.Value, unit.Value));
        return match.Success ? Sum([.. pairs], at) : null;
    }

    /// <summary>Reads the standard form, such as <c>1 02:03</c> for DAY TO MINUTE or <c>1-6</c> for YEAR TO MONTH.</summary>
    public static IntervalSyntax? ParseRange(string text, IntervalUnit largest, IntervalUnit smallest, TextPosition at)
    {
        var match = Fields().Match(text);
        var numbers = match.Groups["number"].Captures;
        var separators = string.Concat(match.Groups["separator"].Captures.Select(capture => capture.Value));
        if (!match.Success || smallest <= largest || separators != "-? ::"[(int)largest..(int)smallest])
        {
            return null;
        }

        var pairs = numbers.Select((number, i) => (Number: number.Value, Unit: largest + i)).ToList();
        var inRange = pairs.Skip(1).All(pair => decimal.Parse(pair.Number) < pair.Unit switch
        {
            IntervalUnit.Month => 12,
            IntervalUnit.Hour => 24,
            _ => 60,
        });
        return inRange
            ? Sum([.. pairs.Select(pair => (match.Groups["sign"].Value + pair.Number, pair.Unit.ToString()))], at)
            : null;
    }

    private static IntervalSyntax? Sum(IReadOnlyList<(string Number, string Unit)> pairs, TextPosition at)
    {
        const NumberStyles Style = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint;
        var total = 0m;
        var units = new List<IntervalUnit>();
        foreach (var (written, name) in pairs)
        {
            if (!Units.TryGetValue(Singular(name), out var unit)
                || !decimal.TryParse(written.Replace(" ", ""), Style, CultureInfo.InvariantCulture, out var number)
                || (written.Contains('.') && unit.Size != Second)
                || Math.Abs(number) > long.MaxValue / unit.Size)
            {
                return null;
            }

            total += decimal.Truncate(number * unit.Size);
            units.Add(unit.Unit);
        }

        var countsMonths = units.Min() <= IntervalUnit.Month;
        var isMixed = countsMonths && units.Max() > IntervalUnit.Month;
        var fits = Math.Abs(total) <= (countsMonths ? int.MaxValue : long.MaxValue);
        return fits && !isMixed ? new IntervalSyntax((long)total, units.Min(), units.Max(), at) : null;
    }

    private static string Singular(string unit) => unit.EndsWith('s') || unit.EndsWith('S') ? unit[..^1] : unit;

    [GeneratedRegex(@"^\s*(?:interval\s+)?(?>(?<number>([+-] *)?[0-9.]+)\s+(?<unit>[a-z]+)(\s+|$))+$", RegexOptions.IgnoreCase)]
    private static partial Regex Pairs();

    [GeneratedRegex(@"^\s*(?<sign>[+-]?)(?<number>[0-9]{1,18})((?<separator>[- :])(?<number>[0-9]{1,2}(\.[0-9]{1,9})?))+\s*$")]
    private static partial Regex Fields();
}
