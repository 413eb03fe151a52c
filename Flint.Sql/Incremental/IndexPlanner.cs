using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <summary>Decides how an index is computed, and refuses with the reason and a remedy what cannot be kept up.</summary>
internal static class IndexPlanner
{
    public static IndexPlan PlanView(QuerySyntax query, ISymbols symbols, IndexPlanOptions options)
    {
        var context = new PlanningContext(symbols, options.Now, query.At);
        var relation = QueryPlanner.Bind(query, context);
        return Plan(IndexResult.Of(relation, options.IdExpression, context), options, context);
    }

    /// <summary>
    /// Each column of the index is named by its path as the table declares it, such as <c>request.peer.port</c>.
    /// </summary>
    public static IndexPlan PlanCovering(
        QualifiedName table,
        IReadOnlyList<QualifiedName> columns,
        SqlFragment? filter,
        ISymbols symbols,
        IndexPlanOptions options)
    {
        if (symbols.Resolve(table) is not TableSymbol symbol)
        {
            throw new SqlException("NOT_A_TABLE", table.At,
                $"'{table}' is a temporary view. Create a materialized view of it instead.");
        }

        columns = [.. columns.Select(column => PathOf(symbol, column))];
        var declared = columns.Select(column => Declared(symbol, column)).ToList();
        var items = columns.Select((column, i) =>
            new SelectItemSyntax(new NameSyntax(column.Parts, column.At), [declared[i].Name]));
        var query = new SelectSyntax([.. items], table.At)
        {
            From = new TableSyntax(table),
            Where = filter is null ? null : SqlParser.ParseExpression(filter),
        };
        var plan = PlanView(query, symbols, options);
        var sized = plan.Columns.Select((column, i) => column with { DeclaredAs = declared[i].DeclaredAs });
        return plan with { Columns = [.. sized] };
    }

    /// <summary>Flint reads <c>`a.b`</c> in an index as a struct's field. So do we, unless a column has that very name.</summary>
    private static QualifiedName PathOf(TableSymbol table, QualifiedName name) =>
        table.Columns.Any(column => column.Name.Equals(name.Parts[0], StringComparison.OrdinalIgnoreCase))
            ? name
            : name with { Parts = [.. name.Parts.SelectMany(part => part.Split('.'))] };

    /// <summary>A name that does not lead to a declared column or field is left as written, for the binder to judge.</summary>
    private static Column Declared(TableSymbol table, QualifiedName name)
    {
        Column? found = new("", new StructType([.. table.Columns, .. table.MetadataColumns]));
        var path = new List<string>();
        foreach (var part in name.Parts)
        {
            found = (found?.Type as StructType)?.Fields.FirstOrDefault(field =>
                field.Name.Equals(part, StringComparison.OrdinalIgnoreCase));
            path.Add(found?.Name ?? part);
        }

        return new Column(string.Join('.', path), SqlType.Void) { DeclaredAs = found?.DeclaredAs };
    }

    private static IndexPlan Plan(IndexResult result, IndexPlanOptions options, PlanningContext context)
    {
        if (!options.Streaming)
        {
            return RowLineage.IsPlain(result.Plan) ? Rows(result, options, context) : Whole(result);
        }

        StreamRules.Check(result, context.StatementAt);
        var aggregate = StreamPath.From(result.Plan).OfType<AggregateStep>().LastOrDefault();
        return aggregate is null ? Rows(result, options, context) : new StreamingAggregate(result, aggregate, options, context);
    }

    private static RowPlan Rows(IndexResult result, IndexPlanOptions options, PlanningContext context)
    {
        var lineage = new RowLineage(context);
        var traced = lineage.Trace(options.WithoutFilters ? StreamPath.WithoutFilters(result.Plan) : result.Plan);
        var part = traced.Part(result.Values);
        var translated = PlanWriter.Translate(traced.Plan, [.. result.Reads, .. traced.Origin, part]);
        var sql = $"SELECT {result.SelectList}, {traced.Origin[0].ToSql()} AS _split, {traced.Origin[1].ToSql()} AS _pos, " +
            $"{part.ToSql()} AS _part FROM {translated.From}";
        return new RowPlan(sql)
        {
            FansOut = traced.Repeats || traced.Parts.Count > 0,
            IsRandom = result.Plan.SelfAndDescendants().SelectMany(step => step.Expressions).Any(value => value.IsRandom),
            Columns = result.Columns,
            Streams = translated.ScansOf(lineage.IsStream),
            Lookups = translated.ScansOf(scan => !lineage.IsStream(scan)),
            HasId = result.Id is not null,
        };
    }

    private static WholePlan Whole(IndexResult result)
    {
        var translated = PlanWriter.Translate(result.Plan, result.Reads);
        var copy = WindowCall.RowNumber(result.Values, []);
        return new WholePlan($"SELECT {result.SelectList}, {copy.ToSql()} AS _copy FROM {translated.From}")
        {
            Columns = result.Columns,
            Streams = translated.Scans,
            Lookups = [],
            HasId = result.Id is not null,
        };
    }
}
