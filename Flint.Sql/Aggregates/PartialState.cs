using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>How a stream keeps an accumulation from batch to batch.</summary>
/// <param name="Partial">What each batch computes and stores.</param>
/// <param name="Result">Engine SQL that turns the merged state {0} into the accumulation's value.</param>
internal sealed record PartialState(Accumulation Partial, string Result)
{
    /// <param name="eventTime">What orders the rows for first and last.</param>
    public static PartialState Of(Accumulation whole, Expr? eventTime)
    {
        var accumulator = whole.Accumulator;
        if (accumulator.DependsOnOrder)
        {
            var timed = Conditionals.UnlessNull(whole.Argument, Keys.Pack(eventTime!, whole.Argument));
            return new(
                new Accumulation(timed.Type, accumulator == Accumulator.First ? Accumulator.Min : Accumulator.Max, timed),
                "({0}).f1");
        }

        if (accumulator.Merge is not null && (!whole.Distinct || IgnoresRepeats(accumulator)))
        {
            return new(new Accumulation(whole.Type, accumulator, whole.Argument), accumulator.Settle);
        }

        // What cannot be merged is folded at the end, from all the values.
        var values = new Accumulation(
            new ArrayType(whole.Argument.Type), whole.Distinct ? Accumulator.Set : Accumulator.List, whole.Argument);
        var fold = accumulator == Accumulator.List ? accumulator.Settle
            : accumulator.OfArray
                ?? $"(SELECT {Accumulator.Write(accumulator.Fold, "kept")} FROM (SELECT unnest(list_sort({{0}})) AS kept))";
        return new(values, fold);
    }

    public string Merge(string column) => Accumulator.Write(Partial.Accumulator.Merge!, column);

    public string Finish(string column) => Accumulator.Write(Result, column);

    private static bool IgnoresRepeats(Accumulator accumulator) =>
        accumulator == Accumulator.Min || accumulator == Accumulator.Max || accumulator == Accumulator.Set;
}
