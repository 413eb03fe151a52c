using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>UNION, INTERSECT and EXCEPT. Columns match by position, and take the first side's names.</summary>
internal sealed class SetBinder(SetOperationSyntax syntax, Surroundings surroundings)
{
    private readonly PlanningContext _context = surroundings.Context;
    private readonly string _keyword = syntax.Operator.ToString().ToUpperInvariant();

    public Relation Bind()
    {
        var inputs = syntax.Inputs.Select(input => QueryBinder.Bind(input, surroundings)).ToList();
        var sides = inputs.ConvertAll(input => input.Scope.Visible);
        if (sides.Find(side => side.Count != sides[0].Count) is { } uneven)
        {
            throw new SqlException("NUM_COLUMNS_MISMATCH", syntax.At,
                $"The sides of {_keyword} need the same number of columns, but have {sides[0].Count} and {uneven.Count}.");
        }

        var names = sides[0].Select(field => field.Name).ToList();
        var widened = names.Select((name, i) => Widened(name, sides.Select(side => side[i].Value))).ToList();
        var columns = names.Select((name, i) => _context.NewColumn(widened[i][0].Type).Spelled(name)).ToList();
        var branches = inputs.Select((input, side) => new Projection(input.Plan, widened.ConvertAll(values => values[side])));
        var result = Combine([.. branches], columns);
        return new Relation(result.Input, new Scope([.. names.Zip(result.Values, (name, value) => new Field(name, value))]));
    }

    private Projection Combine(List<Projection> branches, List<PlanColumn> columns)
    {
        if (syntax.Operator != SetOperator.Union)
        {
            columns.ForEach(column => Keys.Comparable(column, _keyword, syntax.At));
        }

        var result = new Projection(new SetStep(syntax.Operator, syntax.All, branches, columns, syntax.At), columns);
        return syntax is { Operator: SetOperator.Union, All: false }
            ? Grouping.Distinct(result, _keyword, _context, syntax.At)
            : result;
    }

    /// <summary>
    /// One column of every side. As in Spark it widens from the left, so 1 with 2.5 and then with text is '1.0'.
    /// </summary>
    private List<Expr> Widened(string name, IEnumerable<Expr> values)
    {
        var widened = new List<Expr>();
        foreach (var value in values)
        {
            var type = widened.Count == 0 ? value.Type : Wider(name, widened[0].Type, value.Type);
            if (widened.Count > 0 && widened[0].Type != type)
            {
                widened = widened.ConvertAll(earlier => Cast.Implicit(earlier, type));
            }

            widened.Add(Cast.Implicit(value, type));
        }

        return widened;
    }

    private SqlType Wider(string name, SqlType left, SqlType right) => Coercion.Widest([left, right])
        ?? (DifferInNamesOnly(left, right) ? left : null)
        ?? throw new SqlException("INCOMPATIBLE_COLUMN_TYPE", syntax.At,
            $"The sides of {_keyword} have {left} and {right} in the column '{name}'. Cast them to one type.");

    private static bool DifferInNamesOnly(SqlType left, SqlType right) => (left, right) switch
    {
        (ArrayType first, ArrayType second) => DifferInNamesOnly(first.Element, second.Element),
        (StructType first, StructType second) => first.Fields.Count == second.Fields.Count
            && first.Fields.Zip(second.Fields).All(pair => DifferInNamesOnly(pair.First.Type, pair.Second.Type)),
        _ => left == right,
    };
}
