using System.Runtime.CompilerServices;
using System.Text;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

internal enum Volatility
{
    None,
    Random,

    /// <summary>It fails on some values, so it matters for which rows it runs.</summary>
    Fallible,
}

/// <summary>
/// Engine SQL in which <c>{0}</c>, <c>{1}</c>… stand for the operands. The template is ours and never holds users' text.
/// It may name an operand many times: one that is long or random is then computed once, so nesting never multiplies the SQL.
/// </summary>
internal sealed class Call(SqlType type, string template, params IReadOnlyList<Expr> operands) : Expr(type, operands)
{
    private const int LongestRepeated = 240;

    public Volatility Volatility { get; init; }

    public string Template => template;

    protected override object Key => template;

    /// <summary>Lets <paramref name="body"/> use a value many times, although it is computed once.</summary>
    public static Expr Sharing(Expr value, Func<Expr, Expr> body)
    {
        if (IsRepeatable(value.ToSql()))
        {
            return body(value);
        }

        var variable = LambdaVariable.Hidden("shared", value.Type);
        var result = body(variable.Labelled(() => value.Display));
        return Let(variable, value, result).Labelled(() => result.Display);
    }

    /// <summary>Computes <paramref name="body"/> with the variable set to a value.</summary>
    public static Expr Let(LambdaVariable variable, Expr value, Expr body) =>
        new Call(body.Type, "list_transform([{0}], {1})[1]", value, new Lambda([variable], body));

    public override string ToSql() => Typed(Render());

    protected override string Describe() => Fill(index => Children[index].Display);

    private string Render()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        var sql = Children.Select(child => child.ToSql()).ToArray();
        var uses = new int[sql.Length];
        Fill(index => $"{uses[index]++}");
        var hasLambda = template.Contains("lambda ", StringComparison.Ordinal);

        // What a lambda repeats is computed again for each element, so there only plain names and constants are left in place.
        bool MustBind(int index) => hasLambda
            ? !FitsInLambda(sql[index]) || (uses[index] > 1 && Children[index] is not Literal && sql[index].Contains('('))
            : uses[index] > 1 && !IsRepeatable(sql[index]);
        if (!Enumerable.Range(0, sql.Length).Any(MustBind))
        {
            return Fill(index => sql[index]);
        }

        var bound = Enumerable.Range(0, sql.Length)
            .Where(index => Children[index] is not Lambda && (MustBind(index) || !FitsInLambda(sql[index])))
            .ToHashSet();
        var values = string.Join(", ", bound.Order().Select(index => $"a{index} := {sql[index]}"));
        var body = Fill(index => bound.Contains(index) ? $"struct_extract(bound, 'a{index}')" : sql[index]);
        return $"list_transform([struct_pack({values})], lambda bound: {body})[1]";
    }

    private static bool IsRepeatable(string sql) => sql.Length <= LongestRepeated && FitsInLambda(sql);

    /// <summary>The engine allows no subquery in a lambda, and would draw a random value anew for each element.</summary>
    public static bool FitsInLambda(string sql) =>
        !sql.Contains("SELECT ", StringComparison.Ordinal)
        && !sql.Contains("random()", StringComparison.Ordinal)
        && !sql.Contains("uuid()", StringComparison.Ordinal);

    private string Fill(Func<int, string> operand)
    {
        var text = new StringBuilder();
        var rest = template.AsSpan();
        while (rest.IndexOf('{') is >= 0 and var open)
        {
            text.Append(rest[..open]);
            rest = rest[(open + 1)..];
            if (rest.IndexOf('}') is > 0 and var close && int.TryParse(rest[..close], out var index))
            {
                text.Append(operand(index));
                rest = rest[(close + 1)..];
            }
            else
            {
                text.Append('{');
            }
        }

        return text.Append(rest).ToString();
    }
}
