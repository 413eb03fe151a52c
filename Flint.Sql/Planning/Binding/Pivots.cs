using Flint.Sql.Aggregates;
using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Runtime;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

internal static class Pivots
{
    /// <summary>
    /// Groups by every column that the clause does not mention, and computes the aggregates once for each value.
    /// </summary>
    public static Relation Pivot(PivotSyntax pivot, Surroundings surroundings)
    {
        var input = RelationBinder.Bind(pivot.Input, surroundings);
        var binder = new ExpressionBinder(surroundings, input.Scope);
        var selector = binder.BindRowWise(pivot.Column, "PIVOT");
        var aggregates = pivot.Aggregates.Select(item =>
            Named(item, Placement.WithoutWindows(binder.Bind(item.Value), "PIVOT", pivot.At))).ToList();
        if (aggregates.Find(aggregate => !Placement.Aggregates(aggregate.Value)) is { } plain)
        {
            throw new SqlException("PIVOT_NEEDS_AGGREGATE", pivot.At,
                $"PIVOT needs an aggregate, such as max({plain.Value.Display}).");
        }

        var others = Unmentioned(input.Scope, aggregates.Select(aggregate => aggregate.Value).Append(selector));
        var grouping = new Grouping(
            surroundings.Context, input.Plan, [.. others.Select(field => field.Value)], sets: null, pivot.At);
        List<Field> fields = [.. others.Select(field => field with { Value = grouping.Lift(field.Value, pivot.At) })];

        // Spark gives NULL for a value that a group lacks, even from count, unless some result is neither a number nor a boolean.
        var absentIsNull = aggregates.TrueForAll(aggregate =>
            aggregate.Value.Type.IsNumeric || aggregate.Value.Type == SqlType.Boolean);
        foreach (var value in pivot.Values.Select(item => Named(item, binder.BindRowWise(item.Value, "PIVOT"))))
        {
            var matches = Operators.Binary("<=>", selector, Cast.Explicit(value.Value, selector.Type, pivot.At, false), pivot.At);
            var occurs = absentIsNull ? new Accumulation(SqlType.Boolean, Accumulator.Max, matches) : (Expr)Literal.Of(true);
            fields.AddRange(aggregates.Select(aggregate => new Field(
                aggregates.Count == 1 ? value.Name : $"{value.Name}_{aggregate.Name}",
                grouping.Lift(Accumulation.Only(Restricted(aggregate.Value, matches), occurs), pivot.At))));
        }

        var steps = new StepBuilder(surroundings.Context, grouping.Build());
        fields = fields.ConvertAll(field => field with { Value = steps.Define(field.Value) });
        return new Relation(steps.Build(), new Scope(fields));
    }

    public static Relation Unpivot(UnpivotSyntax unpivot, Surroundings surroundings)
    {
        var context = surroundings.Context;
        var input = RelationBinder.Bind(unpivot.Input, surroundings);
        var binder = new ExpressionBinder(surroundings, input.Scope);
        var columns = unpivot.Columns.Select(item => Named(item, binder.BindRowWise(item.Value, "UNPIVOT"))).ToList();
        var type = Coercion.Widest([.. columns.Select(column => column.Value.Type)], promoteText: false)
            ?? throw new SqlException("UNPIVOT_VALUE_DATA_TYPE_MISMATCH", unpivot.At,
                "The columns of UNPIVOT have no common type. Cast them.");

        var rows = columns.Select(column => (IReadOnlyList<Expr>)[Literal.Of(column.Name), Cast.Implicit(column.Value, type)]);
        var table = Generators.Table(rows, [unpivot.NameColumn, unpivot.ValueColumn], context, unpivot.At);
        var steps = new StepBuilder(context, input.Plan);
        var generated = Generators.Inline(table, context)!.AddTo(steps);
        if (!unpivot.IncludeNulls)
        {
            steps.Filter(Predicates.IsNotNull(generated[1].Value), unpivot.At);
        }

        return new Relation(
            steps.Build(), new Scope([.. Unmentioned(input.Scope, columns.Select(column => column.Value)), .. generated]));
    }

    private static Field Named(SelectItemSyntax item, Expr value) =>
        new(item.Aliases.Count > 0 ? item.Aliases[0] : Text(value, item.Value), value);

    private static string Text(Expr value, ExpressionSyntax syntax) => (value, syntax) switch
    {
        (Literal { Value: null }, _) => "null",
        (Literal constant, _) => ValueText.Of(constant.Value, constant.Type),
        (_, StructSyntax row) => $"{{{string.Join(", ", value.Children.Zip(row.Children(), Text))}}}",
        _ => value.DefaultName,
    };

    private static List<Field> Unmentioned(Scope scope, IEnumerable<Expr> expressions)
    {
        var mentioned = expressions.SelectMany(PlanColumn.In).ToHashSet();
        return [.. scope.Visible.Where(field => !mentioned.Overlaps(PlanColumn.In(field.Value)))];
    }

    private static Expr Restricted(Expr aggregate, Expr condition) => aggregate.Rewrite(part =>
        part is Accumulation accumulation
            ? accumulation.WithChildren([Accumulation.Only(accumulation.Argument, condition)])
            : null);
}
