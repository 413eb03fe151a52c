using System.Text;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>The standard text of intervals, such as <c>1 02:03:04.5</c> for DAY TO SECOND.</summary>
internal static class IntervalText
{
    public static string Format(long length, IntervalType type)
    {
        var text = new StringBuilder(length < 0 ? "-" : "");
        var rest = Int128.Abs(length);
        for (var field = type.First; field <= type.Last; field++)
        {
            (var count, rest) = Int128.DivRem(rest, IntervalType.SizeOf(field));
            text.Append(field == type.First ? "" : SeparatorBefore(field))
                .Append(count.ToString(field > IntervalField.Day ? "D2" : "D"));
        }

        var fraction = type.Last == IntervalField.Second && rest != 0 ? $".{rest:D6}".TrimEnd('0') : "";
        return $"INTERVAL '{text}{fraction}' {type.Fields.ToUpperInvariant()}";
    }

    public static bool TryParse(ReadOnlySpan<byte> text, IntervalType type, out long length)
    {
        var reader = new Utf8Cursor(NumberText.Trim(text));
        var negative = reader.Take('-');
        _ = !negative && reader.Take('+');
        Int128 total = 0;
        length = 0;
        for (var field = type.First; field <= type.Last; field++)
        {
            var leads = field == type.First;
            var digits = leads || reader.Take(SeparatorBefore(field)[0]) ? reader.CountDigits() : 0;
            if (!NumberText.TryParseWhole(reader.Rest[..digits], out var count)
                || (!leads && count >= IntervalType.SizeOf(field - 1) / IntervalType.SizeOf(field)))
            {
                return false;
            }

            reader.Skip(digits);
            total += (Int128)count * IntervalType.SizeOf(field);
        }

        total += type.Last == IntervalField.Second && reader.Take('.') ? reader.TakeMicros(9) : 0;
        length = (long)(negative ? -total : total);
        return reader.AtEnd && Integers.Fits(total, Integers.BitsOf(type));
    }

    private static string SeparatorBefore(IntervalField field) => field switch
    {
        IntervalField.Month => "-",
        IntervalField.Hour => " ",
        _ => ":",
    };
}
