using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <summary>A plan whose rows can be documents: their values, and their id if the user defines it.</summary>
internal sealed record IndexResult(Step Plan, IReadOnlyList<Column> Columns, IReadOnlyList<Expr> Values, Expr? Id)
{
    public IEnumerable<Expr> Reads => Id is null ? Values : Values.Append(Id);

    public string SelectList => $"{SelectText.Numbered("o", Values)}, {(Id ?? Literal.NullOf(SqlType.String)).ToSql()} AS _id";

    public static IndexResult Of(Relation relation, SqlFragment? idExpression, PlanningContext context)
    {
        var fields = relation.Scope.Visible;
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var field in fields)
        {
            if (!names.Add(field.Name))
            {
                throw new SqlException("COLUMN_ALREADY_EXISTS", context.StatementAt,
                    $"The index would have two columns named '{field.Name}'. Remove one, or rename it with AS.");
            }

            if (!CanBeStored(field.Value.Type))
            {
                throw new SqlException("UNSUPPORTED_COLUMN_TYPE", context.StatementAt,
                    $"An index cannot hold '{field.Name}', whose type is {field.Value.Type}. Cast it, for example to STRING " +
                    "or BIGINT.");
            }
        }

        var steps = new StepBuilder(context, relation.Plan);
        var id = string.IsNullOrWhiteSpace(idExpression?.Text) ? null : steps.Define(BindId(idExpression, fields, context));
        context.CheckHeight(steps.Build());
        return new(
            steps.Build(),
            [.. fields.Select(field => new Column(field.Name, field.Value.Type))],
            [.. fields.Select(field => field.Value)],
            id);
    }

    private static Expr BindId(SqlFragment text, IReadOnlyList<Field> outputs, PlanningContext context)
    {
        var binder = new ExpressionBinder(new Surroundings(context), new Scope(outputs));
        try
        {
            return Cast.Implicit(binder.BindRowWise(SqlParser.ParseExpression(text), "an id"), SqlType.String);
        }
        catch (SqlException mistake)
        {
            throw new SqlException(mistake.Code, mistake.At,
                $"In id_expression, which sees the index's columns: {mistake.Reason}", mistake.Kind);
        }
    }

    private static bool CanBeStored(SqlType type) => type switch
    {
        ArrayType array => CanBeStored(array.Element),
        MapType map => CanBeStored(map.Key) && CanBeStored(map.Value),
        StructType row => row.Fields.All(field => CanBeStored(field.Type)),
        _ => type != SqlType.Void && !type.IsInterval,
    };
}
