using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Planning;

/// <summary>Types a query by Spark's rules, and translates it for the engine.</summary>
internal static class QueryPlanner
{
    /// <param name="now">What the clock functions give.</param>
    public static QueryPlan Plan(QuerySyntax query, ISymbols symbols, DateTimeOffset now)
    {
        var relation = Bind(query, new PlanningContext(symbols, now, query.At));
        var fields = relation.Scope.Visible;
        List<Expr> values =
            [.. fields.Select(field => field.Value.Type.IsInterval ? Cast.Implicit(field.Value, SqlType.String) : field.Value)];
        return Translate(relation.Plan, values, [.. fields.Select((field, i) => new Column(field.Name, values[i].Type))]);
    }

    /// <summary>A plan that gives exactly the target's columns, the partition columns included.</summary>
    public static QueryPlan PlanInsert(InsertInto insert, TableSymbol target, ISymbols symbols, DateTimeOffset now)
    {
        var relation = Bind(insert.Query, new PlanningContext(symbols, now, insert.At));
        return Translate(relation.Plan, InsertBinder.Values(insert, target, relation.Scope.Visible), target.Columns);
    }

    public static Relation Bind(QuerySyntax query, PlanningContext context)
    {
        var relation = QueryBinder.Bind(query, new Surroundings(context));
        context.CheckHeight(relation.Plan);
        return relation;
    }

    private static QueryPlan Translate(Step plan, IReadOnlyList<Expr> values, IReadOnlyList<Column> columns)
    {
        var translation = PlanWriter.Translate(plan, values);
        return new QueryPlan($"SELECT {SelectText.Numbered("o", values)} FROM {translation.From}", columns, translation.Scans);
    }
}
