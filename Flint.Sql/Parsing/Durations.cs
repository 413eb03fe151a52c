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
}
