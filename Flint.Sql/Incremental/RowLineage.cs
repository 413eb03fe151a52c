using Flint.Sql.Aggregates;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <summary>
/// Follows each row of a plan back to the one source row that it comes from, and refuses plans where there is none.
/// </summary>
internal sealed class RowLineage(PlanningContext context)
{
    private readonly HashSet<PlanColumn> _streamSplits = [];

    /// <summary>Whether a plan is row-wise and needs no lookup, so that a full refresh can run it in batches too.</summary>
    public static bool IsPlain(Step plan) => plan.SelfAndDescendants().All(step => step switch
    {
        ExtendStep extend => !extend.Expressions.Any(value => value is WindowCall or Subquery),
        ScanStep or FilterStep or ExplodeStep or TimeWindowStep or SetStep { Operator: SetOperator.Union } => true,
        _ => false,
    });

    public bool IsStream(ScanStep scan) => _streamSplits.Contains(scan.Split);

    public Traced Trace(Step step)
    {
        switch (step)
        {
            case ScanStep scan:
                _streamSplits.Add(scan.Split);
                return new Traced(scan, [scan.Split, scan.Position]);
            case SetStep { Operator: SetOperator.Union } union:
                return Union(union);
            case SetStep set:
                throw StreamRules.Refusal(set.At, $"{set.Operator.ToString().ToUpperInvariant()} compares all rows of two inputs",
                    "Use a SEMI or ANTI JOIN, which takes the right side as a lookup");
            case AggregateStep aggregate:
                throw StreamRules.Refusal(aggregate.At, "it groups rows inside UNION ALL", "Group the result of the UNION ALL");
            case OrderStep order:
                throw StreamRules.Refusal(order.At, "ORDER BY and LIMIT over single rows depend on rows that are still to come",
                    "Sort and limit when you read the index");
            case ExtendStep extend when extend.Expressions.Any(value => value is WindowCall):
                throw StreamRules.Refusal(context.StatementAt, "a function with OVER depends on rows that are still to come",
                    "Use GROUP BY, or id_expression to keep the last row of each key");
            case ValuesStep or RangeStep:
                throw StreamRules.Refusal(context.StatementAt, "a side of UNION ALL reads no table", "Put its rows in a table");
            default:
                return Trace(StreamPath.Next(step)!).Through(step);
        }
    }

    private Traced Union(SetStep union)
    {
        var branches = union.Branches.Select(branch => Trace(branch.Input)).ToList();
        PlanColumn[] added =
            [context.NewColumn(SqlType.Int), context.NewColumn(SqlType.BigInt), context.NewColumn(SqlType.String)];
        var extended = branches.Select((traced, i) =>
            new Projection(
                traced.Plan, [.. union.Branches[i].Values, .. traced.Origin, Traced.Text([Literal.Of(i), .. traced.Parts])]));
        return new Traced(union with { Branches = [.. extended], Columns = [.. union.Columns, .. added] }, added[..2])
        {
            Parts = [added[2]],
            Repeats = branches.Exists(branch => branch.Repeats),
        };
    }
}
