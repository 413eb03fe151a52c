using System.Collections.Immutable;
using Flint.Sql.Expressions;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>Proves that every row a query wants passes a filter, by looking for one that does not.</summary>
internal sealed class Implication
{
    /// <summary>The search is exponential in the alternatives. When this is spent, nothing is proven.</summary>
    private int _steps = 2000;

    public static bool Holds(Condition wanted, Expr filter) =>
        !new Implication().MayHaveRow(
            ImmutableDictionary<Expr, Domain>.Empty, [Condition.All(wanted, ConditionReader.WhereNotTrue(filter))]);

    private bool MayHaveRow(ImmutableDictionary<Expr, Domain> known, ImmutableStack<Condition> pending)
    {
        while (!pending.IsEmpty && _steps-- > 0)
        {
            pending = pending.Pop(out var next);
            switch (next)
            {
                case Within test:
                    var values = Domain.Intersection([test.Values, known.GetValueOrDefault(test.Subject, test.Values)]);
                    if (values.IsEmpty)
                    {
                        return false;
                    }

                    known = known.SetItem(test.Subject, values);
                    break;
                case Combination { NeedsAll: true } all:
                    pending = all.Parts.Reverse().Aggregate(pending, (stack, part) => stack.Push(part));
                    break;
                case Combination any:
                    return any.Parts.Any(part => MayHaveRow(known, pending.Push(part)));
            }
        }

        return true;
    }
}
