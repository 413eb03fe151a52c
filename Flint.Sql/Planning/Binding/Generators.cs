using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>A function that turns one row into several: an array, and the columns that each element gives.</summary>
/// <param name="Array">Null if there is exactly one row, whose columns come straight from the input.</param>
internal sealed record Generator(Expr? Array, bool Outer, PlanColumn Element, PlanColumn Ordinal, IReadOnlyList<Field> Columns)
{
    public Generator Named(IReadOnlyList<string> names, TextPosition at) => names.Count == 0 ? this
        : names.Count == Columns.Count
            ? this with { Columns = [.. Columns.Select((column, i) => column with { Name = names[i] })] }
        : throw new SqlException("UDTF_ALIAS_NUMBER_MISMATCH", at,
            $"The function gives {Columns.Count} columns ({string.Join(", ", Columns.Select(column => column.Name))}), " +
            $"but {names.Count} names follow it.");

    public void Explode(StepBuilder steps)
    {
        if (Array is not null)
        {
            var array = steps.Define(Array);
            steps.Add(input => new ExplodeStep(input, array, Outer, Element, Ordinal));
        }
    }

    /// <summary>Explodes, and gives the generated columns.</summary>
    public IReadOnlyList<Field> AddTo(StepBuilder steps)
    {
        Explode(steps);
        return [.. Columns.Select(column => column with { Value = steps.Define(column.Value) })];
    }
}

internal static class Generators
{
    private const string OuterSuffix = "_outer";

    private static readonly FunctionDoc[] Exploding =
    [
        new("explode", "explode(collection)", "A row for each element of an array, or each key and value of a map."),
        new("posexplode", "posexplode(collection)", "As explode, after the element's position from 0."),
        new("inline", "inline(structs)", "A row for each struct of an array, with a column for each field."),
    ];

    public static IEnumerable<FunctionDoc> Docs { get; } =
    [
        .. Exploding,
        .. Exploding.Select(doc => new FunctionDoc(
            doc.Name + OuterSuffix,
            doc.Usage.Replace("(", OuterSuffix + "("),
            $"As {doc.Name}, but a row of NULLs where that gives none.")),
        new("json_tuple", "json_tuple(json, key, ...)", "One row with the text under each top-level key."),
        new("stack", "stack(n, value, ...)", "The values, laid out in n rows."),
    ];

    public static bool Contains(string name) => Docs.Any(doc => doc.Name == name);

    /// <param name="bindArgument">Binds an argument by the rules of the clause that holds the call.</param>
    public static Generator Bind(CallSyntax call, PlanningContext context, Func<ExpressionSyntax, Expr> bindArgument)
    {
        if (!Contains(call.Name))
        {
            throw new SqlException("UNRESOLVABLE_TABLE_VALUED_FUNCTION", call.At,
                $"{call.Name} is not a function that gives rows. Those are: {string.Join(", ", Docs.Select(doc => doc.Name))}.");
        }

        var name = call.Name.Replace(OuterSuffix, "");
        var takesSeveral = name is "json_tuple" or "stack";
        Arity.Check(call, takesSeveral ? 2 : 1, takesSeveral ? int.MaxValue : 1);
        var arguments = call.Arguments.Select(bindArgument).ToList();
        var generator = name switch
        {
            "json_tuple" => JsonTuple(call, arguments, context),
            "stack" => Stack(call, arguments, context),
            "inline" => Inline(arguments[0], context) ?? throw WrongType(call, arguments[0], "an array of structs"),
            _ => Explode(call, arguments[0], context),
        };
        var columns = name == "posexplode" ? [new Field("pos", generator.Ordinal), .. generator.Columns] : generator.Columns;
        return generator with { Outer = name != call.Name, Columns = columns };
    }

    public static Generator? Inline(Expr structs, PlanningContext context) =>
        structs.Type is ArrayType { Element: StructType row }
            ? Over(
                structs,
                row,
                context,
                element => row.Fields.Select((field, i) => new Field(field.Name, new FieldAccess(element, i, field.Name))))
            : null;

    /// <summary>An array of structs from rows whose columns have the same types.</summary>
    public static Expr Table(
        IEnumerable<IReadOnlyList<Expr>> rows,
        IReadOnlyList<string> names,
        PlanningContext context,
        TextPosition at)
    {
        var structs = rows.Select(row => Structs.Create([.. row.Select((value, i) => ((string?)names[i], value))], at));
        return FunctionRegistry.Call("array", [.. structs], at, context.Now);
    }

    private static Generator Over(
        Expr? array,
        SqlType elementType,
        PlanningContext context,
        Func<PlanColumn, IEnumerable<Field>> columns)
    {
        var element = context.NewColumn(elementType);
        return new Generator(array, Outer: false, element, context.NewColumn(SqlType.Int), [.. columns(element)]);
    }

    private static Generator Explode(CallSyntax call, Expr collection, PlanningContext context) => collection.Type switch
    {
        ArrayType array => Over(collection, array.Element, context, element => [new Field("col", element)]),
        MapType map => Inline(Maps.Entries(collection, map), context)!,
        _ => throw WrongType(call, collection, "an array or a map"),
    };

    private static Generator JsonTuple(CallSyntax call, List<Expr> arguments, PlanningContext context)
    {
        if (arguments.Find(argument => argument.Type != SqlType.String && argument.Type != SqlType.Void) is { } wrong)
        {
            throw WrongType(call, wrong, "strings");
        }

        var columns = arguments.Skip(1)
            .Select((key, i) => new Field($"c{i}", JsonFunctions.TupleField(arguments[0], key, call.At)));
        return Over(null, SqlType.Void, context, _ => columns);
    }

    private static Generator Stack(CallSyntax call, List<Expr> arguments, PlanningContext context)
    {
        var height = (int)PlanConstants.Whole(call.Arguments[0], "The number of rows of stack", 1, short.MaxValue);
        var width = (arguments.Count - 2) / height + 1;
        var columns = Enumerable.Range(0, width).Select(column =>
        {
            var cells = Enumerable.Range(0, height)
                .Select(row => arguments.ElementAtOrDefault(1 + row * width + column) ?? Literal.Null)
                .ToList();
            var type = cells.Find(cell => cell.Type != SqlType.Void)?.Type ?? SqlType.Void;
            var misfit = cells.Find(cell => cell.Type != SqlType.Void && cell.Type != type);
            return misfit is null
                ? cells.ConvertAll(cell => Cast.Implicit(cell, type))
                : throw WrongType(call, misfit, $"{type} here");
        }).ToList();
        var rows = Enumerable.Range(0, height).Select(row => columns.ConvertAll(column => column[row]));
        return Inline(Table(rows, [.. columns.Select((_, i) => $"col{i}")], context, call.At), context)!;
    }

    private static SqlException WrongType(CallSyntax call, Expr argument, string wanted) =>
        new("DATATYPE_MISMATCH", call.At, $"{call.Name} needs {wanted}, but {Coercion.Show(argument)}.");
}
