using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>An OVER clause with its names resolved.</summary>
internal sealed record BoundWindow(IReadOnlyList<Expr> PartitionBy, IReadOnlyList<SortKey> OrderBy)
{
    public const string UpToRow = "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW";
    public const string UpToLastTie = "RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW";
    private const string Everything = "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";

    /// <summary>The frame as engine SQL, or null for a function that has none.</summary>
    public string? Frame { get; init; }

    /// <summary>The frame as Spark prints it, if the query gives one.</summary>
    public string? WrittenFrame { get; init; }

    public static BoundWindow Bind(WindowSyntax syntax, ExpressionBinder binder)
    {
        syntax = Definition(syntax, binder.Windows);
        var window = new BoundWindow(
            [.. syntax.PartitionBy.Select(key => Key(key, "PARTITION BY"))],
            [.. syntax.OrderBy.Select(key => new SortKey(Sortable(Key(key.Value, "ORDER BY")), key.Descending, key.NullsFirst))]);
        return syntax.Frame is null
            ? window with { Frame = window.OrderBy.Count > 0 ? UpToLastTie : Everything }
            : window.Framed(syntax.Frame, binder, syntax.At);

        Expr Key(ExpressionSyntax key, string clause) =>
            Keys.Comparable(Placement.WithoutWindows(binder.Bind(key), "OVER", key.At), clause, key.At);

        static Expr Sortable(Expr key) => Ordering.Key(key).Labelled(() => key.Display);
    }

    public string Display(string? impliedFrame = null)
    {
        var partitions = PartitionBy.Count == 0 ? "" : $"PARTITION BY {string.Join(", ", PartitionBy)} ";
        var order = OrderBy.Count == 0
            ? ""
            : $"ORDER BY {string.Join(", ", OrderBy.Select(key => $"{key.Value} {key.Direction}"))} ";
        return $" OVER ({partitions}{order}{impliedFrame ?? WrittenFrame ?? Frame})";
    }

    private static WindowSyntax Definition(WindowSyntax syntax, IReadOnlyList<NamedWindowSyntax> named)
    {
        for (var step = 0; syntax.Reference is { } name; step++)
        {
            var matches = named.Where(window => window.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).ToList();
            syntax = matches.Count == 1 && step < named.Count
                ? matches[0].Window
                : throw new SqlException("MISSING_WINDOW_SPECIFICATION", syntax.At,
                    $"Define the window '{name}' once: WINDOW {name} AS (…).");
        }

        return syntax;
    }

    private BoundWindow Framed(FrameSyntax frame, ExpressionBinder binder, TextPosition at)
    {
        var hasDistance = frame.Start.Distance is not null || frame.End.Distance is not null;
        var isUnbounded = frame is { Start.Kind: FrameBoundKind.UnboundedPreceding, End.Kind: FrameBoundKind.UnboundedFollowing };
        var fault = frame.Start.Kind == FrameBoundKind.UnboundedFollowing || frame.End.Kind == FrameBoundKind.UnboundedPreceding
                || Offset(frame.Start) > Offset(frame.End) ? "The frame starts after its end. Swap its bounds."
            : !frame.CountsRows && hasDistance && OrderBy.Count != 1 ? "RANGE with a distance needs exactly one key in ORDER BY."
            : !frame.CountsRows && !isUnbounded && OrderBy.Count == 0 ? "RANGE needs ORDER BY."
            : null;
        if (fault is not null)
        {
            throw new SqlException("INVALID_WINDOW_FRAME", at, fault);
        }

        // The engine subtracts the distance in the key's own type, and fails where that overflows.
        var widens = !frame.CountsRows && hasDistance && OrderBy[0].Value.Type.IsIntegral;
        var unit = frame.CountsRows ? "ROWS" : "RANGE";
        var (start, end) = (Bound(frame.Start, frame.CountsRows, binder), Bound(frame.End, frame.CountsRows, binder));
        return this with
        {
            OrderBy = widens ? [OrderBy[0] with { Value = Cast.Implicit(OrderBy[0].Value, SqlType.BigInt) }] : OrderBy,
            Frame = $"{unit} BETWEEN {start.Sql} AND {end.Sql}",
            WrittenFrame = $"{unit} BETWEEN {start.Shown} AND {end.Shown}",
        };
    }

    private static decimal? Offset(FrameBoundSyntax bound)
    {
        var distance = bound.Distance is IntervalSyntax interval ? interval.Amount
            : bound.Distance is null ? null
            : PlanConstants.Evaluate(bound.Distance);
        return bound.Kind == FrameBoundKind.CurrentRow ? 0 : bound.Kind == FrameBoundKind.Preceding ? -distance : distance;
    }

    private (string Sql, string Shown) Bound(FrameBoundSyntax bound, bool countsRows, ExpressionBinder binder)
    {
        if (bound.Distance is not { } distance)
        {
            var words = bound.Kind switch
            {
                FrameBoundKind.UnboundedPreceding => "UNBOUNDED PRECEDING",
                FrameBoundKind.CurrentRow => "CURRENT ROW",
                _ => "UNBOUNDED FOLLOWING",
            };
            return (words, words);
        }

        if (countsRows)
        {
            PlanConstants.Whole(distance, "A number of rows", int.MinValue, int.MaxValue);
        }

        var offset = Offset(bound)
            ?? throw new SqlException("INVALID_WINDOW_FRAME", distance.At, "A frame's distance must be a constant.");
        var length = countsRows ? $"{Math.Abs(offset)}" : RangeLength(distance, Math.Abs(offset));
        return (
            $"{length} {(offset < 0 ? "PRECEDING" : "FOLLOWING")}",
            $"{binder.Bind(distance)} {bound.Kind.ToString().ToUpperInvariant()}");
    }

    private string RangeLength(ExpressionSyntax distance, decimal amount) => (OrderBy[0].Value.Type, distance) switch
    {
        ({ IsTime: true }, IntervalSyntax interval) => $"{(interval.CountsMonths ? "to_months" : "to_microseconds")}({amount})",
        (DayTimeIntervalType, IntervalSyntax { CountsMonths: false }) => $"{amount}",
        ({ IsIntegral: true }, not IntervalSyntax) => $"{decimal.Truncate(amount)}",
        ({ IsNumeric: true }, not IntervalSyntax) => $"{amount}",
        (var type, not IntervalSyntax) when type == SqlType.Date && amount.Scale == 0 && amount <= int.MaxValue =>
            $"to_days({amount})",
        var (type, _) => throw new SqlException("DATATYPE_MISMATCH", distance.At,
            $"This distance does not suit ORDER BY, whose type is {type}. Numbers need a number, and times an interval."),
    };
}
