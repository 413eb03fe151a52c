using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>Turns SQL's predicates into conditions, with the meaning that NULL gives them.</summary>
internal static class ConditionReader
{
    public static Condition WhereTrue(IEnumerable<Expr> predicates) =>
        Condition.All(predicates.Select(predicate => Read(predicate, new Outcome(true, OrNull: false))));

    public static Condition WhereNotTrue(Expr predicate) => Read(predicate, new Outcome(false, OrNull: true));

    private static Condition Read(Expr predicate, Outcome wanted) => predicate switch
    {
        Literal constant => (constant.Value is bool truth ? truth == wanted.Truth : wanted.OrNull)
            ? Condition.Always
            : Condition.Never,
        Not not => Read(not.Operand, wanted with { Truth = !wanted.Truth }),
        Junction junction =>
            Condition.Combine(junction.IsAnd == wanted.Truth, junction.Children.Select(part => Read(part, wanted))),
        NullTest test => Test(test.Operand, test.IsNull == wanted.Truth ? Domain.Null : Domain.Null.Complement()),
        Comparison { Right: Literal constant } comparison => Compare(comparison.Left, comparison.Operator, constant, wanted),
        Comparison { Left: Literal constant } comparison =>
            Compare(comparison.Right, comparison.Operator.Mirrored(), constant, wanted),
        InList list when list.Candidates.All(candidate => candidate is Literal) => In(list, wanted),
        _ => Condition.All(Test(predicate, wanted.Where(Single(ValueKeys.OfWhole(1)))), ByPrefix(predicate, wanted)),
    };

    private static Condition Compare(Expr subject, ComparisonOperator comparison, Literal constant, Outcome wanted)
    {
        var key = ValueKeys.Of(constant);
        if (comparison == ComparisonOperator.NullSafeEqual)
        {
            var same = key is null ? Domain.Null : Single(key);
            return Test(subject, wanted.Truth ? same : same.Complement());
        }

        return key is null ? Read(Literal.Null, wanted) : Test(subject, wanted.Where(Domain.Of(comparison switch
        {
            ComparisonOperator.Less => new ValueRange([], key),
            ComparisonOperator.LessOrEqual => ValueRange.Between([], key),
            ComparisonOperator.Greater => new ValueRange(ValueRange.After(key), null),
            ComparisonOperator.GreaterOrEqual => new ValueRange(key, null),
            _ => ValueRange.Between(key, key),
        })));
    }

    private static Condition In(InList list, Outcome wanted)
    {
        var keys = list.Candidates.Select(candidate => ValueKeys.Of((Literal)candidate)).ToList();
        var listed = Domain.Of(keys.OfType<byte[]>().Select(key => ValueRange.Between(key, key)));
        var among = Test(list.Operand, wanted.Where(listed));

        // A NULL in the list is one more alternative, which is never true and never false.
        return keys.Contains(null) ? Condition.Combine(!wanted.Truth, [among, Read(Literal.Null, wanted)]) : among;
    }

    private static Condition ByPrefix(Expr predicate, Outcome wanted) =>
        TextPrefix.Of(predicate) is { } prefix && (prefix.Decides || wanted.Truth)
            ? Test(prefix.Text, wanted.Where(Domain.Of(prefix.Matches)))
            : Condition.Always;

    private static Within Test(Expr subject, Domain values) =>
        subject is Cast cast && OrderedCasts.Undo(cast, values) is { } before
            ? Test(cast.Operand, before)
            : new Within(subject, values);

    private static Domain Single(byte[] key) => Domain.Of(ValueRange.Between(key, key));

    /// <summary>The results of a predicate that are asked for.</summary>
    private readonly record struct Outcome(bool Truth, bool OrNull)
    {
        /// <summary>The values that give them, for a predicate that is NULL just where its subject is.</summary>
        public Domain Where(Domain isTrue) => (Truth ? isTrue : isTrue.Complement()) with { HasNull = OrNull };
    }
}
