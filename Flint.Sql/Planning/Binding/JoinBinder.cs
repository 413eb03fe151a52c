using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

internal sealed class JoinBinder
{
    private readonly JoinSyntax _join;
    private readonly Surroundings _surroundings;
    private readonly Scope _left;
    private readonly Scope _right;
    private readonly StepBuilder _leftSteps;
    private readonly StepBuilder _rightSteps;

    public JoinBinder(JoinSyntax join, Surroundings surroundings)
    {
        if (join is { Lateral: true, Kind: not (JoinKind.Inner or JoinKind.Left) })
        {
            throw new SqlException("INVALID_LATERAL_JOIN_TYPE", join.At, "LATERAL needs an inner, cross or left join.");
        }

        var left = RelationBinder.Bind(join.Left, surroundings);
        var correlation = new Correlation(surroundings.Context, new ExpressionBinder(surroundings, left.Scope).TryResolve);
        var right = RelationBinder.Bind(join.Right, join.Lateral ? surroundings with { Outer = correlation } : surroundings);
        (_join, _surroundings, _left, _right) = (join, surroundings, left.Scope, right.Scope);
        _leftSteps = new StepBuilder(surroundings.Context, left.Plan);
        _rightSteps = new StepBuilder(surroundings.Context, right.Plan);
        foreach (var parameter in correlation.Parameters)
        {
            _leftSteps.Assign(parameter.Column, parameter.Value);
        }
    }

    private bool ShowsRight => _join.Kind is not (JoinKind.Semi or JoinKind.Anti);

    public Relation Bind()
    {
        if (_join.Natural || _join.Using.Count > 0)
        {
            var right = _right.Visible;
            return Using(
                _join.Natural
                    ? _left.Visible.Select(field => field.Name).Where(name => right.Any(other => other.IsNamed(name)))
                    : _join.Using);
        }

        var both = _left.Beside(_right);
        var condition = _join.On is null ? null : new ExpressionBinder(_surroundings, both).BindCondition(_join.On, "ON");
        return new Relation(Join(condition).Build(), ShowsRight ? both : _left);
    }

    private StepBuilder Join(Expr? condition)
    {
        condition = condition?.Rewrite(part => part is Subquery or OuterValue ? SideOf(part)?.Define(part) ?? part : null);
        var readsBothSides = condition?.SelfAndDescendants().OfType<Subquery>().FirstOrDefault();
        if (_join.Lateral && condition is not null)
        {
            // The engine takes no general condition on a lateral join, but the right side can test it just as well.
            _rightSteps.Filter(condition, _join.At);
            return Joined(null);
        }

        if (readsBothSides is null)
        {
            return Joined(condition);
        }

        if (_join.Kind != JoinKind.Inner)
        {
            throw new SqlException("UNSUPPORTED_SUBQUERY", readsBothSides.Body.At,
                "Only in an inner join can a subquery in ON read both sides. Let it read one side, or move it to WHERE.");
        }

        var steps = Joined(null);
        steps.Filter(condition!, _join.At);
        return steps;
    }

    private StepBuilder Joined(Expr? condition)
    {
        var step = new JoinStep(_join.Kind, _leftSteps.Build(), _rightSteps.Build(), condition, _join.Lateral, _join.At);
        var reads = step.SelfAndDescendants().SelectMany(below => below.Expressions).SelectMany(PlanColumn.In);
        if (_join.Kind is JoinKind.Full or JoinKind.Semi or JoinKind.Anti
            && _surroundings.Outer is { } outer
            && reads.Intersect(outer.Parameters.Select(parameter => parameter.Column)).Any())
        {
            throw new SqlException("UNSUPPORTED_SUBQUERY", _join.At,
                "A full, semi or anti join cannot read the outer query's columns. Compare with them in WHERE, after the join.");
        }

        return new StepBuilder(_surroundings.Context, step);
    }

    /// <summary>The side that can compute a value before the join, or null if it reads both.</summary>
    private StepBuilder? SideOf(Expr value)
    {
        return !Reads(_right) ? _leftSteps : !Reads(_left) ? _rightSteps : null;

        bool Reads(Scope side) =>
            side.Fields.SelectMany(field => PlanColumn.In(field.Value)).Intersect(PlanColumn.In(value)).Any();
    }

    private Relation Using(IEnumerable<string> names)
    {
        var pairs = names.Distinct(StringComparer.OrdinalIgnoreCase)
            .Select(name => (Left: Key(_left, name, "left"), Right: Key(_right, name, "right")))
            .ToList();
        var equalities = pairs.ConvertAll(pair => Operators.Binary("=", pair.Left.Value, pair.Right.Value, _join.At));
        var steps = Join(equalities.Count == 0 ? null : Predicates.And(equalities, _join.At));
        var keys = pairs.ConvertAll(pair => _join.Kind switch
        {
            JoinKind.Right => pair.Right,
            JoinKind.Full => new Field(pair.Left.Name, steps.Define(Either(pair.Left.Value, pair.Right.Value))),
            _ => pair.Left,
        });

        var shown = ShowsRight ? _left.Beside(_right) : _left;
        var ownKeys = shown.Fields.Where(field => pairs.Exists(pair => pair.Left == field || pair.Right == field)).ToList();
        var replaced = ownKeys.Except(keys).Select(field => field with { Visibility = Visibility.WhenQualified });
        return new Relation(
            steps.Build(),
            shown with { Fields = [.. keys, .. replaced, .. shown.Fields.Where(field => !ownKeys.Contains(field))] });
    }

    private Expr Either(Expr left, Expr right) =>
        FunctionRegistry.Call("coalesce", [left, right], _join.At, _surroundings.Context.Now);

    private Field Key(Scope side, string name, string sideName) => side.Find([], name, _join.At)
        ?? throw new SqlException("UNRESOLVED_USING_COLUMN_FOR_JOIN", _join.At,
            $"The {sideName} side of the join has no column '{name}'. Use ON for keys with different names.");
}
