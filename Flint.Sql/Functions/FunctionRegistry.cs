using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;

namespace Flint.Sql.Functions;

/// <summary>Every scalar function, each defined once.</summary>
internal static class FunctionRegistry
{
    public static readonly IReadOnlyList<(string Title, FunctionDefinition[] Functions)> Groups =
    [
        ("Conditions and casts", ConditionalFunctions.All),
        ("Numbers", MathFunctions.All),
        ("Text", TextFunctions.All),
        ("Regular expressions", RegexFunctions.All),
        ("Dates and times", TimeFunctions.All),
        ("Arrays", ArrayFunctions.All),
        ("Maps and structs", MapFunctions.All),
        ("Lambdas", LambdaFunctions.All),
        ("JSON", JsonFunctions.All),
        ("CSV", CsvFunctions.All),
        ("URLs and addresses", NetworkFunctions.All),
        ("Hashes and encodings", EncodingFunctions.All),
    ];

    private static readonly Dictionary<string, FunctionDefinition> ByName = IndexByName();

    public static bool Contains(string name) => ByName.ContainsKey(name);

    /// <summary>Checks and builds a call. <paramref name="now"/> is what the functions that read the clock give.</summary>
    public static Expr Call(string name, IReadOnlyList<Expr> arguments, TextPosition at, DateTimeOffset now)
    {
        var definition = ByName.GetValueOrDefault(name) ?? throw Unknown(name, at);
        name = name.ToLowerInvariant();
        var usage = definition.UsageAs(name);
        var complete = definition.Complete(arguments)
            ?? throw new SqlException(
                "WRONG_NUM_ARGS", at, $"{name} cannot take {arguments.Count} arguments. Call it as {usage}.");
        var call = new FunctionCall(name, complete, at, now);
        if (arguments.Where((_, i) => !definition.TakesLambdaAt(i)).Any(argument => argument is UnboundLambda))
        {
            throw new SqlException("INVALID_LAMBDA_FUNCTION_CALL", at, $"{name} takes no lambda there. Call it as {usage}.");
        }

        return definition.Build(call).Labelled(
            () => definition.Display?.Invoke(call) ?? $"{name}({string.Join(", ", complete)})");
    }

    private static Dictionary<string, FunctionDefinition> IndexByName()
    {
        var index = new Dictionary<string, FunctionDefinition>(StringComparer.OrdinalIgnoreCase);
        foreach (var (_, functions) in Groups)
        {
            foreach (var function in functions)
            {
                Array.ForEach(function.Names, name => index.Add(name, function));
            }
        }

        return index;
    }

    private static SqlException Unknown(string name, TextPosition at)
    {
        const int MostEdits = 2;
        var written = name.ToLowerInvariant();
        var nearest = ByName.Keys.MinBy(known => EditDistance.Between<char>(written, known))!;
        var hint = EditDistance.Between<char>(written, nearest) <= MostEdits
            ? $"Did you mean {nearest}?"
            : "docs/functions.md lists those that are.";
        return new("UNRESOLVED_ROUTINE", at, $"The function {name} is not supported. {hint}");
    }
}
