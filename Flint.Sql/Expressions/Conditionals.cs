using Flint.Sql.Casts;
using Flint.Sql.Errors;

namespace Flint.Sql.Expressions;

internal static class Conditionals
{
    /// <summary>CASE. With an <paramref name="operand"/>, each WHEN is a value to compare it with.</summary>
    public static Expr Case(Expr? operand, IReadOnlyList<(Expr When, Expr Then)> branches, Expr? otherwise, TextPosition at)
    {
        if (operand is not null)
        {
            return Call.Sharing(operand, shared => Case(
                null,
                [
                    .. branches.Select(
                        branch => (Predicates.Compare(ComparisonOperator.Equal, shared, branch.When, at), branch.Then)),
                ],
                otherwise,
                at));
        }

        var conditions = branches.Select(branch => Predicates.Condition(branch.When, "WHEN", at));
        var written = branches.Select(branch => branch.Then).Concat(otherwise is null ? [] : [otherwise]);
        var results = Coercion.Unify([.. written], "CASE", at);
        var whens = string.Concat(branches.Select((_, i) => $" WHEN {{{i}}} THEN {{{branches.Count + i}}}"));
        var last = otherwise is null ? "" : $" ELSE {{{2 * branches.Count}}}";
        return new Call(results[0].Type, $"CASE{whens}{last} END", [.. conditions, .. results]);
    }

    /// <summary>Gives NULL where <paramref name="guard"/> is NULL, for engine functions that would not.</summary>
    public static Expr UnlessNull(Expr guard, Expr value) =>
        new Call(value.Type, "CASE WHEN {0} IS NOT NULL THEN {1} END", guard, value);
}
