using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;

namespace Flint.Sql.Incremental;

/// <summary>
/// The steps above a streaming aggregate. It follows each result row back to its group, and settles every tie by the group's
/// keys, so that the same state always gives the same rows.
/// </summary>
/// <param name="steps">From the aggregate upwards.</param>
/// <param name="windowStart">The aggregate's key that is the start of a time window, if it has one.</param>
internal sealed class GroupLineage(IReadOnlyList<Step> steps, IReadOnlyList<PlanColumn> keys, PlanColumn? windowStart)
{
    /// <summary>Whether a row depends on groups other than its own.</summary>
    public bool MixesGroups => steps.Any(Mixes);

    public void Check(OutputMode mode, TextPosition statementAt)
    {
        foreach (var step in steps)
        {
            var at = (step as OrderStep)?.At ?? (step as AggregateStep)?.At ?? (step as JoinStep)?.At ?? statementAt;
            if (mode != OutputMode.Append
                && step.Below.Where(below => !ReferenceEquals(below, StreamPath.Next(step))).Any(below => below.ReadsTable()))
            {
                throw StreamRules.Refusal(at, "it reads a table after grouping, whose changes would leave old rows behind",
                    "Join the table before GROUP BY");
            }

            // The groups of one window close together, so in append mode they can still be compared with each other.
            var staysInWindow = mode == OutputMode.Append && IsWithinWindow(step);
            if (mode != OutputMode.Complete && (Mixes(step) || step is OrderStep) && !staysInWindow)
            {
                var feature = step is OrderStep ? "ORDER BY or LIMIT"
                    : step is AggregateStep ? "a second grouping"
                    : "a function with OVER";
                throw StreamRules.Refusal(at, $"{feature} depends on all groups together", "Set output_mode = 'complete'");
            }
        }
    }

    /// <summary>The steps over the given groups. A key that a second grouping drops becomes NULL.</summary>
    public Traced Over(Step groups) => steps.Aggregate(new Traced(groups, keys), (below, step) => step switch
    {
        OrderStep { Cuts: false } => below,
        OrderStep order => below.Through(order with { Keys = [.. order.Keys, .. below.Identity.Select(SortKey.Ascending)] }),
        ExtendStep extend =>
            below.Through(extend with { Definitions = [.. extend.Definitions.Select(definition => Settled(definition, below))] }),
        AggregateStep aggregate => new Traced(
            aggregate with { Input = below.Plan },
            [.. below.Origin.Select(key => aggregate.Keys.Contains(key) ? key : Literal.NullOf(key.Type))])
        {
            Parts = [.. aggregate.Keys.Except(below.Origin)],
        },
        _ => below.Through(step),
    });

    private static Definition Settled(Definition definition, Traced rows) =>
        definition.Value is WindowCall call ? definition with { Value = call.BreakingTies(rows.Identity) } : definition;

    private static bool Mixes(Step step) =>
        step is OrderStep { Cuts: true } or AggregateStep || step.Expressions.Any(value => value is WindowCall);

    private bool IsWithinWindow(Step step) => step switch
    {
        AggregateStep aggregate => aggregate.Keys.Any(IsWindow),
        ExtendStep extend => extend.Expressions.OfType<WindowCall>().All(call => call.PartitionBy.Any(IsWindow)),
        _ => false,
    };

    private bool IsWindow(Expr key) => (key is TimeWindowValue window ? window.Start : key).Equals(windowStart);
}
