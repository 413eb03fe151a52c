using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

/// <summary>Scalar subqueries, EXISTS and IN.</summary>
internal static class SubqueryBinder
{
    public static Expr Bind(ExpressionSyntax syntax, ExpressionBinder binder)
    {
        var (kind, query) = syntax switch
        {
            ScalarQuerySyntax scalar => (SubqueryKind.Scalar, scalar.Query),
            ExistsSyntax exists => (SubqueryKind.Exists, exists.Query),
            _ => (SubqueryKind.In, ((InQuerySyntax)syntax).Query),
        };
        if (binder.LambdaVariables.Fields.Count > 0)
        {
            throw new SqlException("UNSUPPORTED_SUBQUERY", syntax.At,
                "A subquery cannot stand in a lambda. Join its result to the table first.");
        }

        var correlation = new Correlation(binder.Context, binder.TryResolve);
        var relation = QueryBinder.Bind(query, binder.Surroundings with { Outer = correlation });
        List<Expr> results = kind == SubqueryKind.Exists ? [] : [.. relation.Scope.Visible.Select(field => field.Value)];
        var operands = syntax is InQuerySyntax test ? Operands(test, results, binder) : [];
        if (kind == SubqueryKind.Scalar)
        {
            CheckWidth(results, 1, syntax.At);
        }

        List<Definition> parameters = [.. operands.Select(value => new Definition(binder.Context.NewColumn(value.Type), value))];
        parameters.AddRange(correlation.Parameters);
        var body = new SubqueryBody(
            kind, relation.Plan, results, [.. parameters.Select(parameter => parameter.Column)], syntax.At);
        return new Subquery(body, [.. parameters.Select(parameter => parameter.Value)]);
    }

    /// <summary>
    /// The left side of IN. Each operand, and the result that it is compared with, is cast to their common type.
    /// </summary>
    private static List<Expr> Operands(InQuerySyntax test, List<Expr> results, ExpressionBinder binder)
    {
        var written = test.Operand is StructSyntax && results.Count > 1 ? test.Operand.Children() : [test.Operand];
        var operands = written.Select(binder.Bind).ToList();
        CheckWidth(results, operands.Count, test.At);
        for (var i = 0; i < operands.Count; i++)
        {
            var pair = Coercion.Unify([Keys.Comparable(operands[i], "IN", test.At), results[i]], "IN", test.At);
            (operands[i], results[i]) = (Ordering.Key(pair[0]).Labelled(() => pair[0].Display), Ordering.Key(pair[1]));
        }

        return operands;
    }

    private static void CheckWidth(List<Expr> results, int wanted, TextPosition at)
    {
        if (results.Count != wanted)
        {
            throw new SqlException("INVALID_SUBQUERY_EXPRESSION", at,
                $"The subquery gives {results.Count} columns, but must give {wanted}.");
        }
    }
}
