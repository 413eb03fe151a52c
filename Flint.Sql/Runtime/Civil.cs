using System.Runtime.CompilerServices;

namespace Flint.Sql.Runtime;

/// <summary>The proleptic Gregorian calendar, over days and microseconds since 1970. It has a year 0 and no year limit.</summary>
internal static class Civil
{
    /// <summary>How far from 1970 a timestamp may be: some 292,000 years.</summary>
    public const long MostMicros = MostDays * TimeSpan.MicrosecondsPerDay;

    private const int MostDays = 106_751_980;
    private const int DaysPerEra = 146_097;

    // Eras of 400 years are counted from 0000-03-01, which puts each leap day at the end of its year.
    private const int EpochInEras = 719_468;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long ToDays(int year, int month, int day)
    {
        long marchYear = month <= 2 ? year - 1L : year;
        var era = FloorDivide(marchYear, 400);
        var yearOfEra = (int)(marchYear - (era * 400));
        var dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9)) + 2) / 5) + day - 1;
        return (era * DaysPerEra) + (yearOfEra * 365) + (yearOfEra / 4) - (yearOfEra / 100) + dayOfYear - EpochInEras;
    }

    public static (int Year, int Month, int Day) FromDays(long days)
    {
        var era = FloorDivide(days + EpochInEras, DaysPerEra);
        var dayOfEra = (int)(days + EpochInEras - (era * DaysPerEra));
        var yearOfEra = (dayOfEra - (dayOfEra / 1460) + (dayOfEra / 36_524) - (dayOfEra / 146_096)) / 365;
        var dayOfYear = dayOfEra - ((365 * yearOfEra) + (yearOfEra / 4) - (yearOfEra / 100));
        var marchMonth = ((5 * dayOfYear) + 2) / 153;
        var month = marchMonth < 10 ? marchMonth + 3 : marchMonth - 9;
        var year = (int)(yearOfEra + (era * 400)) + (month <= 2 ? 1 : 0);
        return (year, month, dayOfYear - (((153 * marchMonth) + 2) / 5) + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsValid(int year, int month, int day) =>
        month is >= 1 and <= 12 && day >= 1 && (day <= 28 || day <= DaysInMonth(year, month));

    public static int DaysInMonth(int year, int month) => month switch
    {
        2 => year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28,
        4 or 6 or 9 or 11 => 30,
        _ => 31,
    };

    public static int DayOf(long micros) => (int)FloorDivide(micros, TimeSpan.MicrosecondsPerDay);

    public static long TimeOfDay(long micros) => FloorModulo(micros, TimeSpan.MicrosecondsPerDay);

    /// <summary>Monday is 0.</summary>
    public static int Weekday(long days) => (int)FloorModulo(days + 3, 7);

    /// <summary>False if the moment is beyond what 64 bits of microseconds hold.</summary>
    public static bool TryCombine(long days, long timeOfDay, out long micros)
    {
        micros = (days * TimeSpan.MicrosecondsPerDay) + timeOfDay;
        return Math.Abs(days) < MostDays;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long FloorDivide(long value, long divisor) => (value / divisor) - (value % divisor < 0 ? 1 : 0);

    public static long FloorModulo(long value, long divisor) => value % divisor is var rest && rest < 0 ? rest + divisor : rest;
}
