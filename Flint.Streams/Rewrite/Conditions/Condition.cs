using Flint.Sql.Expressions;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>What must hold of a row, in terms that a summary can test. It has neither NOT nor a third truth value.</summary>
internal abstract record Condition
{
    public static readonly Condition Always = new Combination(NeedsAll: true, []);
    public static readonly Condition Never = new Combination(NeedsAll: false, []);

    public static Condition All(params IEnumerable<Condition> parts) => Combine(needsAll: true, parts);

    /// <summary>Tests of one subject become one, so that a summary sees both ends of a BETWEEN together.</summary>
    public static Condition Combine(bool needsAll, IEnumerable<Condition> parts)
    {
        var flat = parts.SelectMany(part => part is Combination inner && inner.NeedsAll == needsAll ? inner.Parts : [part])
            .ToList();
        var tests = flat.OfType<Within>().GroupBy(
            test => test.Subject,
            test => test.Values,
            (subject, values) => new Within(subject, needsAll ? Domain.Intersection([.. values]) : Domain.Union([.. values])));
        List<Condition> combined = [.. tests, .. flat.OfType<Combination>()];
        return combined is [var only] ? only : new Combination(needsAll, combined);
    }

    /// <summary>Decides the whole from an answer for each test.</summary>
    public bool Holds(Func<Within, bool> test) => this switch
    {
        Combination { NeedsAll: true } all => all.Parts.All(part => part.Holds(test)),
        Combination any => any.Parts.Any(part => part.Holds(test)),
        _ => test((Within)this),
    };
}

/// <param name="Subject">A column, or any other expression, which is then known only by its form.</param>
internal sealed record Within(Expr Subject, Domain Values) : Condition;

internal sealed record Combination(bool NeedsAll, IReadOnlyList<Condition> Parts) : Condition;
