using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Binding;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Aggregates;

/// <param name="Names">Separated by spaces.</param>
/// <param name="Parameters">As the manual shows them. They also give the number of arguments.</param>
internal sealed record AggregateDefinition(string Names, string Parameters, string Summary, Func<AggregateCall, Expr> Build)
{
    /// <summary>The last argument's default, which Spark shows in a column's name.</summary>
    public string? ShownDefault { get; init; }

    public bool TakesIgnoreNulls { get; init; }

    public bool TakesWithinGroup { get; init; }

    public int LeastArguments => Parameters.Split('[')[0].Split(',').Length;

    public int MostArguments => Parameters.Contains("...") ? int.MaxValue : Parameters.Split(',').Length;
}

/// <summary>Every aggregate function, each defined once.</summary>
internal static class AggregateRegistry
{
    private static readonly Dictionary<string, AggregateDefinition> ByName = Counts.All
        .Concat(Sums.All)
        .Concat(Picks.All)
        .Concat(Moments.All)
        .Concat(Distributions.All)
        .SelectMany(definition => definition.Names.Split(' '), (definition, name) => (name, definition))
        .ToDictionary();

    public static IEnumerable<FunctionDoc> Docs =>
        ByName.Select(entry => new FunctionDoc(entry.Key, $"{entry.Key}({entry.Value.Parameters})", entry.Value.Summary));

    public static bool Contains(string name) => ByName.ContainsKey(name);

    public static Expr Bind(CallSyntax syntax, ExpressionBinder outer)
    {
        var definition = ByName[syntax.Name];
        CheckModifiers(syntax, definition);

        // Inside an aggregate a name means a row's column, even where aliases otherwise come first.
        var binder = outer with { Preferred = [], LambdaVariables = Scope.Empty };
        var countsRows = syntax is { Name: "count", Distinct: false, Arguments: [StarSyntax { Qualifier: [] }] };
        var written = syntax.WithinGroup is { } order ? [.. syntax.Arguments, order.Value] : syntax.Arguments;
        var arguments = countsRows ? [Literal.Of(1)] : binder.BindOperands(written);
        Arity.Check(
            syntax, arguments.Count - (definition.TakesWithinGroup ? 1 : 0), definition.LeastArguments, definition.MostArguments);
        foreach (var argument in arguments)
        {
            Placement.WithoutWindows(argument, syntax.Name, syntax.At);
            if (syntax.Over is null && Placement.Aggregates(argument))
            {
                throw new SqlException("NESTED_AGGREGATE_FUNCTION", syntax.At,
                    $"{syntax.Name} cannot take another aggregate. Compute the inner one in a subquery.");
            }

            if (syntax.Distinct)
            {
                Keys.Comparable(argument, "DISTINCT", syntax.At);
            }
        }

        var filter = syntax.Filter is null ? null : binder.BindCondition(syntax.Filter, "FILTER");
        var window = syntax.Over is null ? null : BoundWindow.Bind(syntax.Over, binder);
        var call = new AggregateCall(syntax, arguments, filter, window, binder.Context.Now);
        return definition.Build(call).Labelled(() => Display(call, definition));
    }

    private static void CheckModifiers(CallSyntax syntax, AggregateDefinition definition)
    {
        var fault = syntax.IgnoreNulls && !definition.TakesIgnoreNulls ? "takes no IGNORE NULLS"
            : syntax.WithinGroup is null == definition.TakesWithinGroup
                ? $"{(definition.TakesWithinGroup ? "needs" : "takes no")} WITHIN GROUP"
            : syntax is { Distinct: true, Over: not null } ? "takes no DISTINCT with OVER. Use collect_set(…) OVER (…)"
            : syntax.Name != "count" && syntax.Arguments.Any(argument => argument is StarSyntax) ? "needs a column, not *"
            : null;
        if (fault is not null)
        {
            throw new SqlException("INVALID_FUNCTION_SYNTAX", syntax.At, $"{syntax.Name} {fault}.");
        }
    }

    private static string Display(AggregateCall call, AggregateDefinition definition)
    {
        var shown = call.Arguments.Select(argument => argument.Display).ToList();
        var within = "";
        if (call.Syntax.WithinGroup is { } order)
        {
            within = $" WITHIN GROUP (ORDER BY {shown[^1]}{(order.Descending ? " DESC" : "")})";
        }

        if (definition.TakesWithinGroup || definition.TakesIgnoreNulls || call.Name == "approx_count_distinct")
        {
            shown = [shown[0]];
        }
        else if (definition.ShownDefault is not null && shown.Count < definition.MostArguments)
        {
            shown.Add(definition.ShownDefault);
        }

        var name = call.Name == "array_agg" ? "collect_list" : call.Name;
        return $"{name}({(call.Syntax.Distinct ? "DISTINCT " : "")}{string.Join(", ", shown)}){within}" +
            (call.Filter is null ? "" : $" FILTER (WHERE {call.Filter})") + call.Window?.Display();
    }
}
