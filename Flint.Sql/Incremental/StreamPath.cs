using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Incremental;

/// <summary>
/// The steps that a stream's rows pass through. In a join the leftmost table streams, and the others are lookups.
/// </summary>
internal static class StreamPath
{
    public static bool StreamsLeft(JoinStep join) => join.Left.ReadsTable();

    /// <summary>From the top down to a scan, or to a set operation, where the path forks.</summary>
    public static IEnumerable<Step> From(Step? step)
    {
        for (; step is not null; step = Next(step))
        {
            yield return step;
        }
    }

    /// <summary>The path with all its forks.</summary>
    public static IEnumerable<Step> WithBranches(Step plan) =>
        From(plan).SelectMany(step => step is SetStep set ? set.Inputs.SelectMany(WithBranches).Prepend(set) : [step]);

    /// <summary>The plan, changed so that every streamed row gives at least one row.</summary>
    public static Step WithoutFilters(Step step) => step switch
    {
        FilterStep or JoinStep { Kind: JoinKind.Semi or JoinKind.Anti } => WithoutFilters(Next(step)!),
        SetStep set => set with
        {
            Branches = [.. set.Branches.Select(branch => branch with { Input = WithoutFilters(branch.Input) })],
        },
        _ => Next(step) is { } input ? Over(Padding(step), WithoutFilters(input)) : step,
    };

    public static Step? Next(Step step) => step switch
    {
        UnaryStep unary => unary.Input,
        JoinStep join => StreamsLeft(join) ? join.Left : join.Right,
        _ => null,
    };

    /// <summary>The step with another plan in place of its streaming input.</summary>
    public static Step Over(Step step, Step input) => step switch
    {
        JoinStep join => StreamsLeft(join) ? join with { Left = input } : join with { Right = input },
        _ => (UnaryStep)step with { Input = input },
    };

    private static Step Padding(Step step) => step switch
    {
        JoinStep join => join with { Kind = StreamsLeft(join) ? JoinKind.Left : JoinKind.Right },
        ExplodeStep explode => explode with { Outer = true },
        TimeWindowStep window => window with { KeepsTimeless = true },
        _ => step,
    };
}
