namespace Flint.LocalStore.Fields;

/// <summary>A time in UTC by the Gregorian calendar, in any year. The calendar repeats every 400 years.</summary>
internal readonly record struct CivilTime(long Year, DateTime WithinCycle, int Nanosecond)
{
    public const long NanosecondsPerSecond = 1_000_000_000;
    private const int CycleYears = 400;
    private const int CycleStartYear = 2000;
    private const long CycleSeconds = 146_097L * 86_400;
    private static readonly DateTimeOffset CycleStart = new(CycleStartYear, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static Int128 FloorDivide(Int128 value, long divisor) => (value < 0 ? value - divisor + 1 : value) / divisor;

    /// <summary>The start of a day in seconds since the epoch. A month or day too large runs on into the next.</summary>
    public static long EpochSeconds(long year, int month, int day)
    {
        var cycles = (long)FloorDivide(year - CycleStartYear, CycleYears);
        var years = (int)(year - CycleStartYear - (cycles * CycleYears));
        return (cycles * CycleSeconds) + CycleStart.AddMonths((years * 12) + month - 1).AddDays(day - 1).ToUnixTimeSeconds();
    }

    public static CivilTime Of(Int128 epochNanoseconds)
    {
        var seconds = FloorDivide(epochNanoseconds, NanosecondsPerSecond);
        var sinceStart = seconds - CycleStart.ToUnixTimeSeconds();
        var cycles = (long)FloorDivide(sinceStart, CycleSeconds);
        var time = CycleStart.UtcDateTime.AddSeconds((long)(sinceStart - (cycles * CycleSeconds)));
        return new CivilTime(time.Year + (cycles * CycleYears), time, (int)(epochNanoseconds - (seconds * NanosecondsPerSecond)));
    }
}
