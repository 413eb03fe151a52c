using System.Text;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Interval literals.</summary>
internal static class Intervals
{
    /// <summary><c>INTERVAL '1 hour 30 minutes'</c>.</summary>
    public static Literal FromText(string text, TextPosition at)
    {
        var words = text.Replace("- ", "-").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        words = words is [var first, .. var rest] && first.Equals("interval", StringComparison.OrdinalIgnoreCase) ? rest : words;
        return words.Length > 0 && words.Length % 2 == 0
            ? FromUnits([.. words.Chunk(2).Select(pair => (pair[0], pair[1]))], at)
            : throw Invalid(at, $"'{text}' is not an interval. Write numbers with units, as in '1 hour 30 minutes'.");
    }

    /// <summary><c>INTERVAL 1 DAY 2 HOURS</c>.</summary>
    public static Literal FromUnits(IReadOnlyList<(string Value, string Unit)> parts, TextPosition at)
    {
        Int128 total = 0;
        var fields = new List<IntervalField>();
        foreach (var (value, unit) in parts)
        {
            var (field, size) = UnitOf(unit, at);
            var isSeconds = size == TimeSpan.MicrosecondsPerSecond;
            if ((!isSeconds && value.Contains('.'))
                || value.Contains('e', StringComparison.OrdinalIgnoreCase)
                || !NumberText.TryParseDecimal(Encoding.UTF8.GetBytes(value), 20, isSeconds ? 6 : 0, out var count))
            {
                throw Invalid(at, $"'{value}' is not a count of {unit}. Only seconds can have a fraction.");
            }

            total += isSeconds ? count : count * size;
            fields.Add(field);
        }

        if (fields.Min() <= IntervalField.Month && fields.Max() > IntervalField.Month)
        {
            throw Invalid(at, "One interval cannot mix years or months with shorter units. Add two intervals, one after the other.");
        }

        var type = IntervalType.Of(fields.Min(), fields.Max());
        return Integers.Fits(total, Integers.BitsOf(type)) ? new(type, (long)total) : throw Invalid(at, "The interval is too long.");
    }

    /// <summary><c>INTERVAL '1 02:03' DAY TO MINUTE</c>.</summary>
    public static Literal FromRange(string text, string fromUnit, string toUnit, TextPosition at)
    {
        var (first, last) = (UnitOf(fromUnit, at).Field, UnitOf(toUnit, at).Field);
        if (first >= last || (first <= IntervalField.Month && last > IntervalField.Month))
        {
            throw Invalid(at, $"There are no intervals from {fromUnit} to {toUnit}. Use YEAR TO MONTH, or a part of DAY TO SECOND.");
        }

        var type = IntervalType.Of(first, last);
        return IntervalText.TryParse(Encoding.UTF8.GetBytes(text), type, out var length)
            ? new(type, length)
            : throw Invalid(at, $"'{text}' is not an {type}. An example is {IntervalText.Format(IntervalType.SizeOf(first), type)}.");
    }

    private static (IntervalField Field, long Size) UnitOf(string unit, TextPosition at)
    {
        var name = unit.ToLowerInvariant();
        return (name.EndsWith('s') ? name[..^1] : name) switch
        {
            "year" => One(IntervalField.Year),
            "month" => One(IntervalField.Month),
            "week" => (IntervalField.Day, 7 * TimeSpan.MicrosecondsPerDay),
            "day" => One(IntervalField.Day),
            "hour" => One(IntervalField.Hour),
            "minute" => One(IntervalField.Minute),
            "second" => One(IntervalField.Second),
            "millisecond" => (IntervalField.Second, TimeSpan.MicrosecondsPerMillisecond),
            "microsecond" => (IntervalField.Second, 1),
            _ => throw Invalid(at, $"'{unit}' is not a unit of time. Use year, month, week, day, hour, minute, second or millisecond."),
        };

        static (IntervalField, long) One(IntervalField field) => (field, IntervalType.SizeOf(field));
    }

    private static SqlException Invalid(TextPosition at, string reason) => new("INVALID_INTERVAL", at, reason);
}
