using System.Runtime.CompilerServices;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Planning;

/// <summary>What the planning of one statement shares: its symbols, its clock, its column names and its budget.</summary>
internal sealed class PlanningContext(ISymbols symbols, DateTimeOffset now, TextPosition statementAt)
{
    private int _columns;
    private int _queries;
    private int _expressions;
    private int _depth;

    public ISymbols Symbols => symbols;

    public DateTimeOffset Now => now;

    public TextPosition StatementAt => statementAt;

    public PlanColumn NewColumn(SqlType type) => new($"a{_columns++}", type);

    /// <summary>Plans a query inside another. Views and common table expressions nest further than the text shows.</summary>
    public T Nested<T>(TextPosition at, Func<T> plan)
    {
        if (++_queries > SqlLimits.PlanQueries)
        {
            throw TooComplex(at, $"holds more than {SqlLimits.PlanQueries:N0} queries");
        }

        CheckDepth(++_depth, at);
        var result = plan();
        _depth--;
        return result;
    }

    public void CountExpression(TextPosition at)
    {
        if (++_expressions > SqlLimits.PlanExpressions)
        {
            throw TooComplex(at, $"holds more than {SqlLimits.PlanExpressions:N0} expressions");
        }

        CheckDepth(0, at);
    }

    /// <summary>Charges for a value that is used once more, as an alias's is wherever the alias stands.</summary>
    public Expr Repeat(Expr value, TextPosition at)
    {
        var pending = new Stack<(Expr Part, int Depth)>([(value, 0)]);
        while (pending.TryPop(out var next))
        {
            CountExpression(at);
            CheckDepth(next.Depth, at);
            foreach (var child in next.Part.Children)
            {
                pending.Push((child, next.Depth + 1));
            }
        }

        return value;
    }

    /// <summary>Refuses a finished plan that is too tall to translate and run.</summary>
    public void CheckHeight(Step plan)
    {
        var pending = new Stack<(Step Step, int Depth, int Subqueries)>([(plan, 0, 0)]);
        while (pending.TryPop(out var next))
        {
            CheckDepth(next.Depth, statementAt);
            if (next.Subqueries > SqlLimits.SubqueryDepth)
            {
                throw TooComplex(statementAt, $"nests subqueries in expressions more than {SqlLimits.SubqueryDepth} deep");
            }

            foreach (var input in next.Step.Inputs)
            {
                pending.Push((input, next.Depth + 1, next.Subqueries));
            }

            foreach (var subquery in next.Step.SubqueryPlans)
            {
                pending.Push((subquery, next.Depth + 1, next.Subqueries + 1));
            }
        }
    }

    private static void CheckDepth(int depth, TextPosition at)
    {
        if (depth > SqlLimits.Depth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw TooComplex(at, $"nests more than {SqlLimits.Depth} levels deep");
        }
    }

    private static SqlException TooComplex(TextPosition at, string excess) => new("QUERY_TOO_COMPLEX", at,
        $"With its views, WITH queries and aliases written out, the query {excess}. Store a part of it in a table or a " +
        "materialized view.");
}
