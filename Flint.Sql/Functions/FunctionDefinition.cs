using System.Globalization;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

/// <summary>
/// All there is to a scalar function. Its <paramref name="Usage"/>, such as <c>round(number[, places = 0])</c>, is what the
/// manual shows and also what calls are checked against: <c>a|b</c> gives it two names, brackets hold what may be left out,
/// <c>= value</c> is a default (which Spark shows in the column's name), and <c>...</c> allows any number more.
/// </summary>
internal sealed record FunctionDefinition(string Usage, string Summary, Func<FunctionCall, Expr> Build)
{
    public string[] Names => Usage[..Usage.IndexOf('(')].Split('|');

    public IEnumerable<FunctionDoc> Docs => Names.Select(name => new FunctionDoc(name, UsageAs(name), Summary));

    /// <summary>How Spark prints a call, where that is not the name followed by the arguments.</summary>
    public Func<FunctionCall, string>? Display { get; init; }

    private string ParameterList => Usage[(Usage.IndexOf('(') + 1)..^1];

    /// <summary>
    /// A function that the engine computes as Spark does. The last of the parameter types serves for any further ones.
    /// </summary>
    public static Func<FunctionCall, Expr> Native(SqlType result, string template, params SqlType[] parameters) =>
        call => new Call(result, template, call.As(parameters));

    public static Func<FunctionCall, Expr> Computed(SqlType result, Action<KernelRow> kernel, params SqlType[] parameters) =>
        call => KernelCall.Of(result, kernel, call.As(parameters));

    public string UsageAs(string name) => $"{name}({ParameterList})";

    public bool TakesLambdaAt(int index) =>
        Usage.Contains("->") && ParametersIn(ParameterList).ElementAtOrDefault(index)?.Contains("->") is true;

    /// <summary>The arguments with the defaults added, or null if there are too few or too many.</summary>
    public IReadOnlyList<Expr>? Complete(IReadOnlyList<Expr> arguments)
    {
        var outsideBrackets = string.Concat(ParameterList.Split('[', ']').Where((_, i) => i % 2 == 0));
        var required = ParametersIn(outsideBrackets).Count(name => name != "...");
        var all = ParametersIn(ParameterList);
        if (arguments.Count < required || (arguments.Count > all.Count && !all.Contains("...")))
        {
            return null;
        }

        var defaults = all.Skip(arguments.Count).Select(parameter => parameter.Split(" = "))
            .TakeWhile(parts => parts.Length == 2);
        return [.. arguments, .. defaults.Select(parts => DefaultValue(parts[1]))];
    }

    private static List<string> ParametersIn(string list)
    {
        // The commas between a lambda's parameters are inside parentheses.
        var parameters = new List<string>();
        foreach (var piece in list.Replace("[", "").Replace("]", "").Split(", ", StringSplitOptions.RemoveEmptyEntries))
        {
            if (parameters is [.., var open] && open.Count('(') > open.Count(')'))
            {
                parameters[^1] = $"{open}, {piece}";
            }
            else
            {
                parameters.Add(piece);
            }
        }

        return parameters;
    }

    private static Literal DefaultValue(string text) => text switch
    {
        "NULL" => Literal.Null,
        "true" or "false" => Literal.Of(text == "true"),
        ['\'', .. var content, '\''] => Literal.Of(content),
        _ => Literal.Of(int.Parse(text, CultureInfo.InvariantCulture)),
    };
}
