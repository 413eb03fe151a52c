using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Steps;

/// <summary>
/// Half-open windows that start at every multiple of the slide after 1970, plus the offset. All are microseconds.
/// </summary>
internal sealed record TimeWindow(long Size, long Slide, long Offset)
{
    public const string StartFunction = "flint_window_start";

    public bool Slides => Slide < Size;

    /// <summary>Engine SQL for the start of the last window that holds a time.</summary>
    public string LastStart(string time) => $"{StartFunction}(CAST({time} AS TIMESTAMP), {Slide}::BIGINT, ({Offset})::BIGINT)";

    public string End(string start) => $"make_timestamp(epoch_us({start}) + {Size})";
}

/// <summary>A window, or its end, as a function of its start. To group by either is to group by the start.</summary>
internal sealed class TimeWindowValue(TimeWindow window, Expr start, bool endOnly = false)
    : Expr(endOnly ? SqlType.Timestamp : Bounds, start)
{
    private static readonly StructType Bounds = new([new("start", SqlType.Timestamp), new("end", SqlType.Timestamp)]);

    public Expr Start => Children[0];

    protected override object? Key => window;

    /// <summary>Replaces a field of a window by the bound itself.</summary>
    public static Expr Simplify(Expr access) => access is FieldAccess { Operand: TimeWindowValue whole } field
        ? (field.Ordinal == 0 ? whole.Start : whole.End()).Labelled(() => access.Display)
        : access;

    public TimeWindowValue End() => new(window, Start, endOnly: true);

    public override string ToSql()
    {
        var (start, end) = (Start.ToSql(), window.End(Start.ToSql()));
        return endOnly ? end : $"(CASE WHEN {start} IS NOT NULL THEN struct_pack(f0 := {start}, f1 := {end}) END)";
    }

    protected override string Describe() => endOnly ? "window.end" : "window";
}
