using System.Diagnostics;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>The FROM clause.</summary>
internal static class RelationBinder
{
    public static Relation Bind(RelationSyntax? syntax, Surroundings surroundings) => syntax switch
    {
        null => OneRow(surroundings.Context),
        TableSyntax table => Named(table.Name, surroundings),
        DerivedTableSyntax derived => QueryBinder.Bind(derived.Query, surroundings),
        AliasedRelationSyntax aliased => Bind(aliased.Relation, surroundings).As(aliased.Alias),
        TableFunctionSyntax { Call.Name: "range" } range => Range(range.Call, surroundings.Context),
        TableFunctionSyntax function =>
            LateralView(new LateralViewSyntax(null, function.Call, Outer: false, null, []), surroundings),
        LateralViewSyntax view => LateralView(view, surroundings),
        JoinSyntax join => new JoinBinder(join, surroundings).Bind(),
        PivotSyntax pivot => Pivots.Pivot(pivot, surroundings),
        UnpivotSyntax unpivot => Pivots.Unpivot(unpivot, surroundings),
        _ => throw new UnreachableException($"There is no rule for {syntax.GetType().Name}."),
    };

    private static Relation OneRow(PlanningContext context) =>
        new(new ValuesStep([context.NewColumn(SqlType.Int)], [[Literal.Of(0)]]), Scope.Empty);

    private static Relation Named(QualifiedName name, Surroundings surroundings)
    {
        if (name.Parts is [var only] && surroundings.NamedQueries.TryGetValue(only, out var query))
        {
            return query.Plan();
        }

        var symbol = surroundings.Context.Symbols.Resolve(name);
        return symbol is ViewSymbol view ? View(view, name, surroundings) : Scan((TableSymbol)symbol, name, surroundings.Context);
    }

    private static Relation View(ViewSymbol view, QualifiedName name, Surroundings surroundings)
    {
        if (surroundings.Views.Contains(view.Name, StringComparer.OrdinalIgnoreCase))
        {
            throw new SqlException("RECURSIVE_VIEW", name.At,
                $"The view '{view.Name}' reads itself: {string.Join(" -> ", surroundings.Views.Add(view.Name))}. Replace one " +
                "of these.");
        }

        var inside = new Surroundings(surroundings.Context) { Views = surroundings.Views.Add(view.Name) };
        return QueryBinder.Bind(view.Query, inside).As(new AliasSyntax(name.Parts[^1], view.Columns, name.At));
    }

    private static Relation Scan(TableSymbol table, QualifiedName name, PlanningContext context)
    {
        List<Column> declared = [.. table.Columns, .. table.MetadataColumns];
        var columns = declared.ConvertAll(column => context.NewColumn(column.Type));
        var file = context.NewColumn(SqlType.String);
        string[] qualifier = [.. table.Name.Split('.', 3).SkipLast(1), name.Parts[^1]];
        var fields = declared.Select((column, i) => new Field(column.Name, columns[i])
        {
            Qualifier = qualifier,
            Visibility = i < table.Columns.Count ? Visibility.Visible : Visibility.Hidden,
        });
        var scan = new ScanStep(table, columns, context.NewColumn(SqlType.Int), context.NewColumn(SqlType.BigInt), file);
        return new Relation(scan, new Scope([.. fields]) { FileNames = [file] });
    }

    private static Relation Range(CallSyntax call, PlanningContext context)
    {
        var numbers = Arity.Check(call, 1, 4)
            .Arguments.Select(argument => PlanConstants.Whole(argument, "An argument of range"))
            .ToList();
        var (start, end) = numbers.Count == 1 ? (0, numbers[0]) : (numbers[0], numbers[1]);
        var increment = numbers.Count > 2 ? numbers[2] : 1;
        var id = context.NewColumn(SqlType.BigInt);
        return increment != 0
            ? new Relation(new RangeStep(id, start, end, increment), new Scope([new Field("id", id)]))
            : throw new SqlException("INVALID_PARAMETER_VALUE", call.At, "The step of range cannot be 0.");
    }

    private static Relation LateralView(LateralViewSyntax view, Surroundings surroundings)
    {
        var input = Bind(view.Input, surroundings);
        var binder = new ExpressionBinder(surroundings, input.Scope);
        var generator = Generators.Bind(
            view.Generator, surroundings.Context, argument => binder.BindRowWise(argument, view.Generator.Name));
        var steps = new StepBuilder(surroundings.Context, input.Plan);
        var columns = (generator with { Outer = generator.Outer || view.Outer }).Named(view.Columns, view.At).AddTo(steps);
        var qualified = columns.Select(column => column with { Qualifier = view.Name is null ? [] : [view.Name] });
        return new Relation(steps.Build(), input.Scope.With(qualified));
    }
}
