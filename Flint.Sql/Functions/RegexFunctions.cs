using System.Buffers;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Runtime.Regexes;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

internal static class RegexFunctions
{
    private static readonly SearchValues<char> Metacharacters = SearchValues.Create(@".$|()[]{}^?*+\");
    private static readonly SqlType Text = SqlType.String;
    private static readonly SqlType Texts = new ArrayType(SqlType.String);

    public static readonly FunctionDefinition[] All =
    [
        new("rlike|regexp|regexp_like(text, regex)", "Whether it matches anywhere.", call => PlainText(call[1]) is { } plain
            ? call.Invoke("contains", call[0], plain)
            : Matching(call, SqlType.Boolean, RegexKernels.IsMatch))
        {
            Display = call => $"{call.Name.ToUpperInvariant()}({call[0]}, {call[1]})",
        },
        new("regexp_extract(text, regex[, group = 1])", "A group of the first match; `''` if there is none.",
            call => Matching(call, Text, RegexKernels.Extract)),
        new("regexp_extract_all(text, regex[, group = 1])", "A group of every match.",
            call => Matching(call, Texts, RegexKernels.ExtractAll)),
        new("regexp_replace(text, regex, replacement[, start = 1])", "Replaces each match. `$1` and `${name}` stand for groups.",
            call => call.Constant(3, SqlType.Int) is <= 0L
                ? throw call.Invalid("the start counts from 1.")
                : KernelCall.Of(
                    Text, RegexKernels.Replace, call.Checking(1, JavaRegex.Compile).As(Text, Text, Text, SqlType.Int))),
        new("regexp_count(text, regex)", "How many matches.", call => Matching(call, SqlType.Int, RegexKernels.Count)),
        new("regexp_substr(text, regex)", "The first match; NULL if there is none.",
            call => call.Invoke("nullif", call.Invoke("regexp_extract", call[0], call[1], Literal.Of(0)), Literal.Of(""))),
        new("regexp_instr(text, regex[, group = 0])", "Where the first match starts, from 1, or 0.",
            call => Matching(call, SqlType.Int, RegexKernels.Position)),
        new("split(text, regex[, limit = -1])", "The parts between matches; no more than a positive limit.", call =>
            PlainText(call[1]) is { } plain && call[2] is Literal { Value: <= 0L }
                ? new Call(Texts, "string_split({0}, {1})", call.As(0, Text), plain)
                : Matching(call, Texts, RegexKernels.Split)),
    ];

    private static Expr Matching(FunctionCall call, SqlType result, Action<KernelRow> kernel) =>
        KernelCall.Of(result, kernel, call.Checking(1, JavaRegex.Compile).As(Text, Text, SqlType.Int));

    /// <summary>The one text that a constant expression matches, if it is as simple as that.</summary>
    private static Literal? PlainText(Expr regex) => (regex.ReadsClock ? null : regex as Literal)?.Value switch
    {
        string and ['\\', var escaped] when Metacharacters.Contains(escaped) => Literal.Of($"{escaped}"),
        string { Length: > 0 } text when !text.AsSpan().ContainsAny(Metacharacters) => Literal.Of(text),
        _ => null,
    };
}
