namespace Flint.Sql.Runtime;

/// <summary>Counts the elements of an array that is about to be generated, and refuses one that would exhaust memory.</summary>
internal static class SequenceKernels
{
    private const int MostElements = 10_000_000;

    public static void Limited(KernelRow row) => row.Return(WithinLimit(row.Long(0)));

    /// <summary>From a start, a stop and a step.</summary>
    [CanFail]
    public static void Count(KernelRow row) => row.Return(WithinLimit(Steps(row, (Int128)row.Long(1) - row.Long(0)) + 1));

    [CanFail]
    public static void CountMonths(KernelRow row)
    {
        var (start, stop) = (TimeKernels.InMonths(row.Long(0)), TimeKernels.InMonths(row.Long(1)));
        var months = stop.Month - start.Month;

        // In the stop's month, a day that the month lacks becomes its last.
        var lastDay = Civil.DaysInMonth((int)Civil.FloorDivide(stop.Month, 12), (int)Civil.FloorModulo(stop.Month, 12) + 1);
        var day = Math.Min(Civil.DayOf(start.SinceFirst), lastDay - 1);
        var landing = (day * TimeSpan.MicrosecondsPerDay) + Civil.TimeOfDay(start.SinceFirst);
        var direction = row.Long(1).CompareTo(row.Long(0));
        var overshoots = direction != 0 && landing.CompareTo(stop.SinceFirst) == direction;
        row.Return(WithinLimit(Steps(row, months - (overshoots ? direction : 0)) + 1));
    }

    private static Int128 Steps(KernelRow row, Int128 distance)
    {
        var direction = row.Long(1).CompareTo(row.Long(0));
        return direction == 0 ? 0
            : direction == Math.Sign(row.Long(2)) ? distance / row.Long(2)
            : throw KernelRow.Failure("INVALID_SEQUENCE", "The step of a sequence must lead from its start towards its stop.");
    }

    private static long WithinLimit(Int128 count) => Int128.Abs(count) <= MostElements
        ? (long)count
        : throw KernelRow.Failure("RESULT_TOO_LARGE", $"An array of {count} elements is above the limit of {MostElements}.");
}
