using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Incremental;

/// <summary>The rules that hold for every streaming query, whatever its shape.</summary>
internal static class StreamRules
{
    public static SqlException Refusal(TextPosition at, string reason, string remedy) =>
        new("UNSUPPORTED_STREAMING_QUERY", at,
            $"This query cannot be kept up batch by batch: {reason}. {remedy}, or use a full refresh.");

    public static void Check(IndexResult result, TextPosition at)
    {
        if (!StreamPath.From(result.Plan).Last().ReadsTable())
        {
            throw Refusal(at, "its FROM clause names no table, so no rows would ever arrive", "Select from a table");
        }

        var values = result.Plan.SelfAndDescendants().SelectMany(step => step.Expressions);
        if (values.FirstOrDefault(value => value.IsRandom) is { } random)
        {
            throw Refusal(at, $"{random.Display} is random, so a batch rerun after a crash would give other documents",
                "Derive the value from the row, as xxhash64 does");
        }

        var timed = ClockColumns(result.Plan);
        foreach (var step in StreamPath.WithBranches(result.Plan))
        {
            if (step is JoinStep join)
            {
                CheckJoin(join);
            }

            var position = (step as FilterStep)?.At ?? (step as JoinStep)?.At;
            if (position is { } conditionAt && step.Expressions.Any(condition => DependsOnClock(condition, timed)))
            {
                throw Refusal(conditionAt, "a condition depends on the current time, so rows would have to leave as it passes",
                    "Filter by time when you read the index");
            }
        }
    }

    private static void CheckJoin(JoinStep join)
    {
        var isRowWise = StreamPath.StreamsLeft(join)
            ? join.Kind is not (JoinKind.Right or JoinKind.Full)
            : join.Kind is JoinKind.Inner or JoinKind.Right;
        if (!isRowWise)
        {
            throw Refusal(join.At, "the join keeps rows that no streamed row has matched, and a later one may still match them",
                "Put the streaming table first, in an inner or a left join");
        }
    }

    private static HashSet<PlanColumn> ClockColumns(Step plan)
    {
        var timed = new HashSet<PlanColumn>();
        foreach (var (column, value) in plan.SelfAndDescendants().Reverse().SelectMany(Origins))
        {
            if (DependsOnClock(value, timed))
            {
                timed.Add(column);
            }
        }

        return timed;
    }

    private static IEnumerable<Definition> Origins(Step step) => step switch
    {
        ExtendStep extend => extend.Definitions,
        AggregateStep aggregate => aggregate.Accumulations,
        ExplodeStep explode => [new(explode.Element, explode.Array)],
        TimeWindowStep window => [new(window.Start, window.Time)],
        ValuesStep values =>
            values.Rows.SelectMany(row => values.Columns.Zip(row, (column, value) => new Definition(column, value))),
        SetStep set =>
            set.Branches.SelectMany(branch => set.Columns.Zip(branch.Values, (column, value) => new Definition(column, value))),
        _ => [],
    };

    private static bool DependsOnClock(Expr value, HashSet<PlanColumn> timed) =>
        value.ReadsClock
        || timed.Overlaps(PlanColumn.In(value))
        || (value is Subquery { Body.Kind: SubqueryKind.Scalar } subquery && DependsOnClock(subquery.Body.Results[0], timed));
}
