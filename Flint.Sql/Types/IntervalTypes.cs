namespace Flint.Sql.Types;

internal enum IntervalField
{
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
}

/// <summary>A length of time. Its fields only decide how it prints and what it counts when cast to a number.</summary>
internal abstract record IntervalType(IntervalField First, IntervalField Last) : SqlType
{
    public static IntervalType Of(IntervalField first, IntervalField last) =>
        first <= IntervalField.Month ? new YearMonthIntervalType(first, last) : new DayTimeIntervalType(first, last);

    /// <summary>One of the field, in months or in microseconds.</summary>
    public static long SizeOf(IntervalField field) => field switch
    {
        IntervalField.Year => 12,
        IntervalField.Month => 1,
        IntervalField.Day => TimeSpan.MicrosecondsPerDay,
        IntervalField.Hour => TimeSpan.MicrosecondsPerHour,
        IntervalField.Minute => TimeSpan.MicrosecondsPerMinute,
        _ => TimeSpan.MicrosecondsPerSecond,
    };

    public string Fields => (First == Last ? $"{First}" : $"{First} to {Last}").ToLowerInvariant();

    public sealed override string ToString() => $"interval {Fields}";
}

/// <summary>Held as a BIGINT of microseconds.</summary>
internal sealed record DayTimeIntervalType(IntervalField First, IntervalField Last) : IntervalType(First, Last)
{
    public static readonly DayTimeIntervalType Full = new(IntervalField.Day, IntervalField.Second);
}

/// <summary>Held as an INTEGER of months.</summary>
internal sealed record YearMonthIntervalType(IntervalField First, IntervalField Last) : IntervalType(First, Last)
{
    public static readonly YearMonthIntervalType Full = new(IntervalField.Year, IntervalField.Month);
}
