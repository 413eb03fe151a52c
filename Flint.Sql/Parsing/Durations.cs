namespace Flint.Sql.Parsing;

/// <summary>
/// Lengths of time as options and window sizes spell them: <c>90 seconds</c>, <c>interval 1 hour 15 minutes</c>.
/// </summary>
internal static class Durations
{
    /// <summary>
    /// False for anything else, and for months and years, which have no fixed length. The result may be negative.
    /// </summary>
    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = default;
        if (IntervalText.Parse(text, default) is not { CountsMonths: false } interval
            || Int128.Abs(interval.Amount) > long.MaxValue / TimeSpan.TicksPerMicrosecond)
        {
            return false;
        }

        duration = TimeSpan.FromTicks(interval.Amount * TimeSpan.TicksPerMicrosecond);
        return true;
    }

    /// <summary>Also takes months and years, at 31 days a month, as Spark does for a watermark's delay.</summary>
    public static bool TryParseRoughly(string text, out TimeSpan duration) =>
        IntervalText.Parse(text, default) is { CountsMonths: true } months
            ? TryParse($"{(Int128)months.Amount * 31} days", out duration)
            : TryParse(text, out duration);
}
