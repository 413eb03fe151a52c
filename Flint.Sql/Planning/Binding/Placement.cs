using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;

namespace Flint.Sql.Planning.Binding;

/// <summary>Refuses aggregates and window functions in the clauses where they have no meaning.</summary>
internal static class Placement
{
    public static Expr RowWise(Expr value, string clause, TextPosition at) =>
        WithoutWindows(WithoutAggregates(value, clause, at), clause, at);

    public static bool Aggregates(Expr value) => value.SelfAndDescendants().Any(part => part is Accumulation or GroupingFlags);

    public static Expr WithoutAggregates(Expr value, string clause, TextPosition at) => Aggregates(value)
        ? throw new SqlException("MISPLACED_AGGREGATE", at,
            $"An aggregate cannot stand in {clause}. Filter groups with HAVING, or compute the aggregate in a subquery.")
        : value;

    public static Expr WithoutWindows(Expr value, string clause, TextPosition at) =>
        value.SelfAndDescendants().Any(part => part is WindowCall)
            ? throw new SqlException("MISPLACED_WINDOW_FUNCTION", at,
                $"A function with OVER cannot stand in {clause}. Compute it in a subquery.")
            : value;
}
