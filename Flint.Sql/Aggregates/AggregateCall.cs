using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>One use of an aggregate function. It applies the use's DISTINCT, FILTER and OVER to each accumulator.</summary>
internal sealed record AggregateCall(
    CallSyntax Syntax,
    IReadOnlyList<Expr> Arguments,
    Expr? Filter,
    BoundWindow? Window,
    DateTimeOffset Now)
{
    public string Name => Syntax.Name;

    public TextPosition At => Syntax.At;

    /// <summary>IGNORE NULLS, or TRUE as the second argument.</summary>
    public bool IgnoresNulls =>
        Syntax.IgnoreNulls || (Arguments.Count > 1 && PlanConstants.Flag(Syntax.Arguments[^1], $"The second argument of {Name}"));

    public Expr Argument(int position, SqlType type) => Coercion.Argument(Arguments[position], type, Name, At);

    public Expr Ordered(int position) => Keys.Comparable(Arguments[position], Name, At);

    public Expr Accumulate(Accumulator accumulator, Expr value, SqlType? type = null)
    {
        value = Filter is null ? value : Accumulation.Only(value, Filter);
        return Window is null
            ? new Accumulation(type ?? value.Type, accumulator, value, Syntax.Distinct)
            : new WindowCall(type ?? value.Type, accumulator.Fold, [value], Window);
    }

    public Expr Count(Expr value) => Accumulate(Accumulator.Count, value, SqlType.BigInt);

    /// <summary>A struct of the values, or NULL if any of them is.</summary>
    public Expr Together(params IReadOnlyList<Expr> values) =>
        Accumulation.Only(Keys.Pack(values), Predicates.And([.. values.Select(Predicates.IsNotNull)], At));
}
