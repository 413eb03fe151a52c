using System.Globalization;
using System.Text;
using System.Text.Unicode;
using Flint.Sql.Runtime;

namespace Flint.Engine.Formats.Values;

/// <summary>
/// Rewrites the usual spellings of dates and times as ISO 8601: <c>2024/03/01</c>, <c>20240301</c>, <c>01.03.2024</c>,
/// <c>1 Mar 2024</c>, <c>March 1, 2024 1:05 PM</c>, and those of HTTP and of web server logs.
/// </summary>
internal static class DateSpelling
{
    public const int Longest = 128;

    /// <summary>False also if the day and the month could be swapped, or the year lacks its century.</summary>
    public static bool TryStandardize(ReadOnlySpan<byte> text, Span<byte> standard, out int length)
    {
        length = 0;
        var cursor = new Utf8Cursor(NumberText.Trim(text));
        if (TakeName(ref cursor, DateNames.Weekdays) > 0)
        {
            SkipAny(ref cursor, ", "u8);
        }

        if (text.Length > Longest / 2 || !TakeDate(ref cursor, out var year, out var month, out var day))
        {
            return false;
        }

        Utf8.TryWrite(standard, CultureInfo.InvariantCulture, $"{year:D4}-{month:D2}-{day:D2}", out length);
        if (cursor.AtEnd)
        {
            return true;
        }

        var valid = TryStandardizeTime(ref cursor, standard[length..], out var timeLength);
        length += timeLength;
        return valid;
    }

    private static bool TakeDate(ref Utf8Cursor cursor, out int year, out int month, out int day)
    {
        year = month = day = 0;
        switch (cursor.CountDigits())
        {
            case 8 or 14:
                return cursor.TakeNumber(4, 4, out year) && cursor.TakeNumber(2, 2, out month)
                    && cursor.TakeNumber(2, 2, out day);
            case 4:
                return cursor.TakeNumber(4, 4, out year) && TakeGap(ref cursor) && TakeMonth(ref cursor, out month)
                    && TakeGap(ref cursor) && TakeDay(ref cursor, out day);
            case 0:
                return TakeMonth(ref cursor, out month) && TakeGap(ref cursor) && TakeDay(ref cursor, out day)
                    && TakeGap(ref cursor) && TakeYear(ref cursor, out year);
            default:
                return TakeDateWithYearLast(ref cursor, out year, out month, out day);
        }
    }

    private static bool TakeDateWithYearLast(ref Utf8Cursor cursor, out int year, out int month, out int day)
    {
        year = month = 0;
        var valid = TakeDay(ref cursor, out day);
        var isDotted = cursor.Rest.StartsWith((byte)'.');
        valid = valid && TakeGap(ref cursor);
        var monthIsNamed = cursor.CountDigits() == 0;
        valid = valid && TakeMonth(ref cursor, out month) && TakeGap(ref cursor) && TakeYear(ref cursor, out year);
        if (month > 12 && !isDotted)
        {
            (month, day) = (day, month);
        }

        return valid && (monthIsNamed || isDotted || day > 12 || day == month);
    }

    private static bool TryStandardizeTime(ref Utf8Cursor cursor, Span<byte> standard, out int length)
    {
        length = 0;
        SkipAny(ref cursor, " ,:Tt_-"u8);
        var isCompact = cursor.CountDigits() == 6;
        var second = 0;
        if (!cursor.TakeNumber(1, 2, out var hour) || !(isCompact || cursor.Take(':')) || !cursor.TakeNumber(2, 2, out var minute)
            || ((isCompact || cursor.Take(':')) && !cursor.TakeNumber(2, 2, out second)))
        {
            return false;
        }

        var micros = cursor.Take('.') || cursor.Take(',') ? cursor.TakeMicros(int.MaxValue) : 0;
        SkipAny(ref cursor, " \u00A0\u202F"u8);
        if (TakeName(ref cursor, DateNames.Halves) is > 0 and var half)
        {
            hour = hour is >= 1 and <= 12 ? (hour % 12) + (half == 2 ? 12 : 0) : 24;
        }

        var zone = cursor.Rest.SequenceEqual("z"u8) ? "Z"u8 : cursor.Rest;
        return Utf8.TryWrite(
            standard, CultureInfo.InvariantCulture, $" {hour:D2}:{minute:D2}:{second:D2}.{micros:D6} {zone}", out length);
    }

    private static bool TakeYear(ref Utf8Cursor cursor, out int year) =>
        cursor.TakeNumber(4, 4, out year) && cursor.CountDigits() == 0;

    private static bool TakeMonth(ref Utf8Cursor cursor, out int month) =>
        cursor.TakeNumber(1, 2, out month) || (month = TakeName(ref cursor, DateNames.Months)) > 0;

    private static bool TakeDay(ref Utf8Cursor cursor, out int day)
    {
        var valid = cursor.TakeNumber(1, 2, out day) && cursor.CountDigits() == 0;
        _ = cursor.TakeIgnoringCase("st"u8) || cursor.TakeIgnoringCase("nd"u8)
            || cursor.TakeIgnoringCase("rd"u8) || cursor.TakeIgnoringCase("th"u8);
        return valid;
    }

    private static bool TakeGap(ref Utf8Cursor cursor) => SkipAny(ref cursor, "-/., "u8) > 0;

    /// <summary>Takes a word that is one of the names or, from three letters on, the start of one.</summary>
    /// <returns>The name's number from 1, or 0.</returns>
    private static int TakeName(ref Utf8Cursor cursor, string[] names)
    {
        var length = 0;
        while (length < cursor.Rest.Length && char.IsAsciiLetter((char)cursor.Rest[length]))
        {
            length++;
        }

        for (var index = 0; index < names.Length; index++)
        {
            var name = names[index].AsSpan();
            if (length >= Math.Min(3, name.Length) && length <= name.Length
                && Ascii.EqualsIgnoreCase(cursor.Rest[..length], name[..length]))
            {
                cursor.Skip(length);
                return index + 1;
            }
        }

        return 0;
    }

    private static int SkipAny(ref Utf8Cursor cursor, ReadOnlySpan<byte> characters)
    {
        var count = cursor.Rest.IndexOfAnyExcept(characters) is >= 0 and var other ? other : cursor.Rest.Length;
        cursor.Skip(count);
        return count;
    }
}
