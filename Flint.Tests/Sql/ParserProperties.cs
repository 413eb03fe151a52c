using System.Collections;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Sql;

/// <summary>
/// The parser's laws, tried on the recorded statements and on what becomes of them when tokens are swapped at random.
/// </summary>
public sealed partial class ParserProperties
{
    private static readonly string[] Recorded =
    [
        .. new[] { "queries", "expressions", "lifecycle", "streams" }
            .SelectMany(file =>
                JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Recordings", "Sql", $"{file}.json")))
                    .AsArray())
            .SelectMany(recorded => recorded["steps"]?.AsArray().ToList() ?? [recorded])
            .Select(step => ((string)step["sql"])?.Replace("{db}", "db"))
            .OfType<string>()
            .Distinct(),
    ];

    private static readonly string[] Vocabulary = [.. Recorded.SelectMany(Pieces).Distinct()];

    private static readonly Arbitrary<string> Damaged = Arb.From(
        from statement in Gen.Elements(Recorded)
        let pieces = Pieces(statement)
        from position in Gen.Choose(0, pieces.Length - 1)
        from removed in Gen.Choose(0, 2)
        from added in Gen.Choose(0, 1)
            .SelectMany(count => Gen.OneOf(Gen.Elements(pieces), Gen.Elements(Vocabulary)).ArrayOf(count))
        select string.Join(' ', [.. pieces.Take(position), .. added, .. pieces.Skip(position + removed)]));

    [Fact]
    public void Every_recorded_query_is_the_same_tree_after_printing()
    {
        var queries = Recorded.Select(TryParse).OfType<QueryStatement>().ToList();

        Assert.True(queries.Count > 500);
        Assert.All(queries, statement => AssertRoundTrip(statement.Query));
    }

    [Property(Replay = "1,3", MaxTest = 3000)]
    public Property Any_query_is_the_same_tree_after_printing() => Prop.ForAll(Damaged, text =>
    {
        if (TryParse(text) is QueryStatement statement)
        {
            AssertRoundTrip(statement.Query);
        }
    });

    [Property(Replay = "5,7", MaxTest = 3000)]
    public Property Any_damaged_statement_gives_a_plan_or_a_positioned_error() => Prop.ForAll(Damaged, text =>
    {
        using var tables = new QueryHarness();
        AssertPositioned(text, Record.Exception(() =>
        {
            if (SqlParser.ParseStatement(text) is QueryStatement statement)
            {
                QueryPlanner.Plan(statement.Query, tables, QueryHarness.Now);
            }
        }));
    });

    [Property(Replay = "9,11", MaxTest = 2000)]
    public void Any_text_gives_a_tree_or_a_positioned_error(bool startsQuery, NonNull<string> noise)
    {
        var text = startsQuery ? $"SELECT {noise.Get}" : noise.Get;

        AssertPositioned(text, Record.Exception(() => SqlParser.ParseScript(text)));
    }

    [Property(Replay = "13,15", MaxTest = 500)]
    public void Quoted_names_and_strings_are_read_back_unchanged(NonNull<string> name, NonNull<string> text)
    {
        var query = (SelectSyntax)QueryHarness.Parse(
            $"SELECT {SqlText.Literal(text.Get)}, {SqlText.Identifier(name.Get)} FROM t");

        Assert.Equal(text.Get, Assert.IsType<LiteralSyntax>(query.Items[0].Value).Text);
        Assert.Equal([name.Get], Assert.IsType<NameSyntax>(query.Items[1].Value).Parts);
    }

    private static void AssertRoundTrip(QuerySyntax query) =>
        Assert.Equal(Shape(query), Shape(QueryHarness.Parse(SyntaxPrinter.Print(query))));

    private static void AssertPositioned(string text, Exception fault)
    {
        if (fault is not null)
        {
            var lines = text.Split('\n');
            var at = (fault as SqlException ?? throw new InvalidOperationException(text, fault)).At;
            Assert.InRange(at.Line, 1, lines.Length);
            Assert.InRange(at.Column, 1, lines[at.Line - 1].Length + 1);
        }
    }

    private static Statement TryParse(string text)
    {
        try
        {
            return SqlParser.ParseStatement(text);
        }
        catch (SqlException)
        {
            return null;
        }
    }

    /// <summary>Everything in a tree but its positions.</summary>
    private static string Shape(object node) => node switch
    {
        null or TextPosition => "",
        string or ValueType or SqlType => $"<{node}>",
        GroupingSyntax { Sets: { } sets } grouping => Shape(sets.Select(set => set.Select(position => grouping.Keys[position]))),
        IEnumerable items => $"[{string.Join(',', items.Cast<object>().Select(Shape))}]",
        _ => node.GetType().Name + Shape(node.GetType().GetProperties().Select(property => property.GetValue(node))),
    };

    private static string[] Pieces(string statement) => [.. Piece().Matches(statement).Select(match => match.Value)];

    [GeneratedRegex(@"'(?:[^'\\]|\\.)*'|`[^`]*`|[\w.]+|[<>=!|-]+|\S")]
    private static partial Regex Piece();
}
