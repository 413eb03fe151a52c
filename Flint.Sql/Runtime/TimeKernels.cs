using NodaTime;

namespace Flint.Sql.Runtime;

internal static class TimeKernels
{
    public static DateTimeZone ZoneNamed(string name) => Zones.Find(name) ?? throw KernelRow.Failure(
        "INVALID_TIMEZONE",
        $"There is no time zone {KernelRow.Quote(name)}. Use a region like 'Europe/Paris', or an offset like '+02:00'.");

    public static void Parse(KernelRow row)
    {
        if (row.Compiled(1, DatePattern.CompileForParsing).TryParse(row.Bytes(0), null, out var micros))
        {
            row.Return(micros);
        }
    }

    public static void Format(KernelRow row) => row.Return(row.Compiled(1, DatePattern.Compile).Format(row.Long(0)));

    public static void FromUtc(KernelRow row) => row.Return(Zones.ToLocal(row.Compiled(1, ZoneNamed), row.Long(0)));

    public static void ToUtc(KernelRow row) => row.Return(Zones.ToUtc(row.Compiled(1, ZoneNamed), row.Long(0)));

    public static void SecondOfMinute(KernelRow row) =>
        row.ReturnUnscaled(Civil.FloorModulo(row.Long(0), TimeSpan.MicrosecondsPerMinute));

    /// <summary>The engine's name for a unit that a date can be cut to.</summary>
    public static void DateUnit(KernelRow row) => row.Return(DateUnitNamed(row.Text(0).ToLowerInvariant()));

    public static void TimeUnit(KernelRow row) => row.Return(row.Text(0).ToLowerInvariant() switch
    {
        "dd" => "day",
        ("day" or "hour" or "minute" or "second" or "millisecond" or "microsecond") and var unit => unit,
        var other => DateUnitNamed(other),
    });

    public static void LengthsBetween(KernelRow row) => row.Return((long)(((Int128)row.Long(1) - row.Long(0)) / row.Long(2)));

    /// <summary>A month is complete when the same day and time of day is reached.</summary>
    public static void WholeMonthsBetween(KernelRow row)
    {
        var (start, end) = (InMonths(row.Long(0)), InMonths(row.Long(1)));
        var months = end.Month - start.Month;
        var isShort = Math.Sign(end.SinceFirst - start.SinceFirst) == -Math.Sign(months);
        row.Return((months - (isShort ? Math.Sign(months) : 0)) / row.Long(2));
    }

    public static void MonthsBetween(KernelRow row)
    {
        var (end, start) = (InMonths(row.Long(0)), InMonths(row.Long(1)));
        double months = end.Month - start.Month;
        if (Civil.DayOf(end.SinceFirst) != Civil.DayOf(start.SinceFirst) && !(end.IsLastDay && start.IsLastDay))
        {
            var seconds = (end.SinceFirst / TimeSpan.MicrosecondsPerSecond) - (start.SinceFirst / TimeSpan.MicrosecondsPerSecond);
            months += seconds / (31.0 * TimeSpan.SecondsPerDay);
        }

        row.Return(row.Boolean(2) ? Math.Floor((months * 1e8) + 0.5) / 1e8 : months);
    }

    public static void NextDay(KernelRow row)
    {
        var weekday = row.Compiled(1, name => Array.FindIndex(DateNames.Weekdays, day =>
            (name.Length is 2 or 3 || name.Length == day.Length) && day.StartsWith(name, StringComparison.OrdinalIgnoreCase)));
        if (weekday >= 0)
        {
            row.Return(row.Long(0) + 1 + Civil.FloorModulo(weekday - Civil.Weekday(row.Long(0) + 1), 7));
        }
    }

    public static void MakeDate(KernelRow row)
    {
        if (Civil.IsValid(row.Int(0), row.Int(1), row.Int(2)))
        {
            ArithmeticKernels.ReturnIfFits(row, Civil.ToDays(row.Int(0), row.Int(1), row.Int(2)));
        }
    }

    /// <summary>Exactly 60 seconds are the start of the next minute.</summary>
    public static void MakeTimestamp(KernelRow row)
    {
        var (hour, minute, micros) = (row.Long(3), row.Long(4), (long)row.Decimal(5).Unscaled);
        var timeOfDay = (((hour * 60) + minute) * TimeSpan.MicrosecondsPerMinute) + micros;
        if (Civil.IsValid(row.Int(0), row.Int(1), row.Int(2))
            && (hour, minute, micros) is ( >= 0 and < 24, >= 0 and < 60, >= 0 and <= TimeSpan.MicrosecondsPerMinute)
            && Civil.TryCombine(Civil.ToDays(row.Int(0), row.Int(1), row.Int(2)), timeOfDay, out var local))
        {
            row.Return(Zones.ToUtc(row.Count > 6 ? row.Compiled(6, ZoneNamed) : null, local));
        }
    }

    public static void MakeDayTime(KernelRow row)
    {
        Int128 minutes = (((row.Long(0) * 24) + row.Long(1)) * 60) + row.Long(2);
        ArithmeticKernels.ReturnExactly(row, (minutes * TimeSpan.MicrosecondsPerMinute) + (Int128)row.Decimal(3).Unscaled);
    }

    public static void MakeYearMonth(KernelRow row) => ArithmeticKernels.ReturnExactly(row, (row.Long(0) * 12) + row.Long(1));

    /// <summary>A moment as a month since the year 0, and the microseconds since that month began.</summary>
    public static (long Month, long SinceFirst, bool IsLastDay) InMonths(long micros)
    {
        var (year, month, day) = Civil.FromDays(Civil.DayOf(micros));
        var sinceFirst = ((day - 1) * TimeSpan.MicrosecondsPerDay) + Civil.TimeOfDay(micros);
        return ((year * 12L) + month - 1, sinceFirst, day == Civil.DaysInMonth(year, month));
    }

    private static string? DateUnitNamed(string name) => name switch
    {
        "year" or "yyyy" or "yy" => "year",
        "month" or "mm" or "mon" => "month",
        "quarter" or "week" => name,
        _ => null,
    };
}
