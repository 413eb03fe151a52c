using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using NodaTime;

namespace Flint.Sql.Runtime;

/// <summary>Reads and prints dates and timestamps as Spark's casts do. Reading allocates nothing.</summary>
internal static class TimeText
{
    private const int IsoLength = 19;

    public static bool TryParseDate(ReadOnlySpan<byte> text, out int days)
    {
        var reader = new Utf8Cursor(NumberText.Trim(text));
        var valid = TakeDate(ref reader, 7, out var wideDays) && (reader.AtEnd || reader.Take(' ') || reader.Take('T'));
        days = (int)wideDays;
        return valid && Math.Abs(wideDays) < int.MaxValue;
    }

    public static bool TryParseTimestamp(ReadOnlySpan<byte> text, out long micros) => TryParseTimestamp(text, null, out micros);

    /// <summary>Text that names no zone is read in <paramref name="zone"/>, or in UTC if that is null.</summary>
    public static bool TryParseTimestamp(ReadOnlySpan<byte> text, DateTimeZone? zone, out long micros) =>
        (TryParseIsoSeconds(text, out micros)
            && (TryFinishUtcMillis(text[IsoLength..], ref micros) || TryFinish(text[IsoLength..], zone, ref micros)))
        || TryParseAnyShape(text, zone, out micros);

    public static string FormatDate(long days)
    {
        var (year, month, day) = Civil.FromDays(days);
        return $"{(year > 9999 ? "+" : "")}{year:D4}-{month:D2}-{day:D2}";
    }

    public static string FormatTimestamp(long micros)
    {
        var (seconds, rest) = Math.DivRem(Civil.TimeOfDay(micros), TimeSpan.MicrosecondsPerSecond);
        var fraction = rest == 0 ? "" : $".{rest:D6}".TrimEnd('0');
        return $"{FormatDate(Civil.DayOf(micros))} {seconds / 3600:D2}:{seconds / 60 % 60:D2}:{seconds % 60:D2}{fraction}";
    }

    /// <summary>The shape that nearly all logs have, <c>yyyy-MM-ddTHH:mm:ss</c>, checked sixteen bytes at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryParseIsoSeconds(ReadOnlySpan<byte> text, out long micros)
    {
        micros = 0;
        if (text.Length < IsoLength || text[16] != ':' || text[10] is not ((byte)'T' or (byte)' '))
        {
            return false;
        }

        var digits = Vector128.Create(text) - Vector128.Create("0000-00-00\000:00"u8);
        var most = Vector128.Create((byte)9, 9, 9, 9, 0, 1, 9, 0, 3, 9, 255, 2, 9, 0, 5, 9);
        var tens = (uint)(text[17] - '0');
        var ones = (uint)(text[18] - '0');
        if (!Vector128.LessThanOrEqualAll(digits, most) || tens > 5 || ones > 9)
        {
            return false;
        }

        var year = (digits[0] * 1000) + (digits[1] * 100) + (digits[2] * 10) + digits[3];
        var month = (digits[5] * 10) + digits[6];
        var day = (digits[8] * 10) + digits[9];
        var hour = (digits[11] * 10) + digits[12];
        var seconds = (hour * 3600) + (digits[14] * 600) + (digits[15] * 60) + (tens * 10) + ones;
        micros = ((Civil.ToDays(year, month, day) * TimeSpan.SecondsPerDay) + seconds) * TimeSpan.MicrosecondsPerSecond;
        return hour < 24 && Civil.IsValid(year, month, day);
    }

    private static bool TryParseAnyShape(ReadOnlySpan<byte> text, DateTimeZone? zone, out long micros)
    {
        micros = 0;
        var reader = new Utf8Cursor(NumberText.Trim(text));
        int hour = 0, minute = 0, second = 0;
        var valid = TakeDate(ref reader, 6, out var days)
            && (reader.AtEnd || ((reader.Take(' ') || reader.Take('T')) && reader.TakeNumber(1, 2, out hour)))
            && (reader.AtEnd || (reader.Take(':') && reader.TakeNumber(1, 2, out minute)))
            && (reader.AtEnd || (reader.Take(':') && reader.TakeNumber(1, 2, out second)));
        var timeOfDay = ((hour * 3600) + (minute * 60) + second) * TimeSpan.MicrosecondsPerSecond;
        return valid && hour < 24 && minute < 60 && second < 60
            && Civil.TryCombine(days, timeOfDay, out micros)
            && TryFinish(reader.Rest, zone, ref micros);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryFinishUtcMillis(ReadOnlySpan<byte> rest, ref long micros)
    {
        if (rest is not [(byte)'.', var tenths, var hundredths, var thousandths, (byte)'Z']
            || (uint)(tenths - '0') > 9 || (uint)(hundredths - '0') > 9 || (uint)(thousandths - '0') > 9)
        {
            return false;
        }

        micros += ((tenths - '0') * 100_000) + ((hundredths - '0') * 10_000) + ((thousandths - '0') * 1000);
        return true;
    }

    /// <summary>Applies what may follow the seconds: a fraction and a zone.</summary>
    private static bool TryFinish(ReadOnlySpan<byte> rest, DateTimeZone? zone, ref long micros)
    {
        var reader = new Utf8Cursor(rest);
        if (reader.Take('.'))
        {
            micros += reader.TakeMicros(int.MaxValue);
        }

        if (reader.Rest is [(byte)'Z'])
        {
            return true;
        }

        var name = NumberText.Trim(reader.Rest);
        if (!name.IsEmpty && Zones.TryParseFixed(name, out var seconds))
        {
            micros -= seconds * TimeSpan.MicrosecondsPerSecond;
            return true;
        }

        zone = name.IsEmpty ? zone : Zones.Find(name);
        micros = Zones.ToUtc(zone, micros);
        return name.IsEmpty || zone is not null;
    }

    /// <summary>Takes <c>yyyy[-m[-d]]</c>. Only a full date may have anything after it.</summary>
    private static bool TakeDate(ref Utf8Cursor reader, int mostYearDigits, out long days)
    {
        var sign = reader.Take('-') ? -1 : 1;
        _ = sign > 0 && reader.Take('+');
        int month = 1, day = 1;
        var valid = reader.TakeNumber(4, mostYearDigits, out var year)
            && (reader.AtEnd || (reader.Take('-') && reader.TakeNumber(1, 2, out month)))
            && (reader.AtEnd || (reader.Take('-') && reader.TakeNumber(1, 2, out day)));
        days = Civil.ToDays(sign * year, month, day);
        return valid && Civil.IsValid(sign * year, month, day);
    }
}
