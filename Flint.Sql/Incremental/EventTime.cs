using Flint.Sql.Planning.Steps;
using Flint.Sql.Runtime;

namespace Flint.Sql.Incremental;

/// <summary>Engine SQL for the rules of event time, over rows that are repeated for each of their windows.</summary>
internal sealed class EventTime(TimeWindowStep step, long? watermarkMicros, long horizonMicros)
{
    private readonly string _time = step.Time.ToSql();
    private readonly string _start = step.Start.ToSql();

    public string IsTimeless => $"{_start} IS NULL";

    public string IsAside => watermarkMicros is null ? IsTimeless : $"({IsTimeless} OR {IsClosed})";

    /// <summary>
    /// Drops a row's closed windows but for its last, which then stands for the late row. Null if none can be dropped.
    /// </summary>
    public string? Counts =>
        step.Window.Slides && watermarkMicros is not null ? $"({IsTimeless} OR NOT {IsClosed} OR {IsLastWindow})" : null;

    public string Ahead => $"count(CASE WHEN {IsAhead}{(step.Window.Slides ? $" AND {IsLastWindow}" : "")} THEN 1 END)";

    private string IsClosed => $"(epoch_us({_start}) <= {(Int128)watermarkMicros!.Value - step.Window.Size})";

    private string IsAhead => $"({_time} > make_timestamp({Math.Min(horizonMicros, Civil.MostMicros)}))";

    private string IsLastWindow => $"(epoch_us({_time}) - epoch_us({_start}) < {step.Window.Slide})";
}
