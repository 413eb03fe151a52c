namespace Flint.LocalStore.Metadata;

/// <summary>Durations as OpenSearch writes them: <c>200ms</c>, <c>7d</c>, or <c>-1</c> for never.</summary>
internal static class TimeValue
{
    public static TimeSpan Parse(string text, string name)
    {
        var trimmed = text.Trim().ToLowerInvariant();
        if (trimmed is "-1" or "0")
        {
            return trimmed == "0" ? TimeSpan.Zero : Timeout.InfiniteTimeSpan;
        }

        var digits = trimmed.TakeWhile(char.IsAsciiDigit).Count();
        double? ticksPerUnit = trimmed[digits..].Trim() switch
        {
            "nanos" => 1.0 / TimeSpan.NanosecondsPerTick,
            "micros" => TimeSpan.TicksPerMicrosecond,
            "ms" => TimeSpan.TicksPerMillisecond,
            "s" => TimeSpan.TicksPerSecond,
            "m" => TimeSpan.TicksPerMinute,
            "h" => TimeSpan.TicksPerHour,
            "d" => TimeSpan.TicksPerDay,
            _ => null,
        };
        if (ticksPerUnit is null || !long.TryParse(trimmed[..digits], out var count))
        {
            throw StoreException.IllegalArgument(
                $"failed to parse setting [{name}] with value [{text}] as a time value: write a whole number and a unit, as 5s");
        }

        return TimeSpan.FromTicks(long.CreateSaturating(count * ticksPerUnit.Value));
    }
}
