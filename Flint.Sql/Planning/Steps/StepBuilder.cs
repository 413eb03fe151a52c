using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;

namespace Flint.Sql.Planning.Steps;

/// <summary>Stacks steps on a plan. It computes each value once, in as few layers as the values' dependencies allow.</summary>
internal sealed class StepBuilder(PlanningContext context, Step input)
{
    private readonly Dictionary<Expr, PlanColumn> _known = [];
    private readonly Dictionary<PlanColumn, int> _layerOf = [];
    private readonly List<List<Definition>> _layers = [];
    private Step _plan = input;

    public Step Build()
    {
        _plan = _layers.Aggregate(_plan, (below, layer) => new ExtendStep(below, layer));
        _layers.Clear();
        _layerOf.Clear();
        return _plan;
    }

    /// <summary>Adds a step that keeps all columns of its input.</summary>
    public void Add(Func<Step, Step> step) => _plan = step(Build());

    /// <summary>A column that holds the value.</summary>
    public PlanColumn Define(Expr value)
    {
        if (value is PlanColumn column || _known.TryGetValue(value, out column!))
        {
            return column;
        }

        var prepared = value is Subquery subquery
            ? WithParameters(subquery)
            : value.WithChildren([.. value.Children.Select(Prepare)]);
        return _known[value] = Assign(context.NewColumn(value.Type), prepared);
    }

    /// <summary>
    /// The value, with columns for its subqueries, its window functions and the parts that are computed already.
    /// </summary>
    public Expr Prepare(Expr value) => value.Rewrite(part => part switch
    {
        Subquery or WindowCall or OuterValue => Define(part),
        Literal or PlanColumn => part,
        _ => _known.GetValueOrDefault(part),
    });

    public PlanColumn Assign(PlanColumn column, Expr preparedValue)
    {
        var layer = PlanColumn.In(preparedValue).Select(used => _layerOf.GetValueOrDefault(used, -1) + 1).DefaultIfEmpty().Max();
        if (layer == _layers.Count)
        {
            _layers.Add([]);
        }

        _layers[layer].Add(new Definition(column, preparedValue));
        _layerOf[column] = layer;
        return column;
    }

    public void Filter(Expr condition, TextPosition at)
    {
        var conjuncts = Conjuncts(condition).Select(conjunct => Prepare(conjunct is Subquery { Body.Kind: SubqueryKind.In } test
            ? new Subquery(test.Body with { Kind = SubqueryKind.Matches }, test.Children)
            : conjunct)).ToList();
        Add(below => new FilterStep(below, conjuncts.Count == 1 ? conjuncts[0] : Predicates.And(conjuncts, at), at));
    }

    public static IEnumerable<Expr> Conjuncts(Expr condition) =>
        condition is Junction { IsAnd: true } all ? all.Children.SelectMany(Conjuncts) : [condition];

    /// <summary>Defines a subquery's parameters, once even if an alias repeats the subquery.</summary>
    private Expr WithParameters(Subquery subquery)
    {
        foreach (var (parameter, argument) in subquery.Body.Parameters.Zip(subquery.Children))
        {
            if (_known.TryAdd(parameter, parameter))
            {
                Assign(parameter, Prepare(argument));
            }
        }

        return subquery.WithChildren([.. subquery.Body.Parameters]);
    }
}
