using System.Text.Json;
using Flint.Sql.Parsing;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Catalog;

public sealed class ScanLaws(IndexCatalog shared) : IClassFixture<IndexCatalog>
{
    private static readonly string[] Texts =
    [
        "", "a", "A", "ab", "Ab", "a b", "Red Fox", "a*", "a?b", "a%", "a_b", "a\\b", "it's", "say \"a\"", "!!!", "NONE", "z",
        "é", "😀", "a long text that is ignored", "[\"a\",\"z\"]", "10.0.0.1",
    ];

    private static readonly string[] Integers = ["0", "1", "-1", "2", "1.9", "-1.5", "\"7\"", "127", "100"];
    private static readonly string[] Fractions = ["0.0", "-0.0", "0.1", "1.12", "1.25", "-1.5", "2", "15.12", "\"3.5\"", "1e-50"];

    private static readonly string[] Times =
    [
        "\"2024-05-01T10:00:00Z\"", "\"2024-05-01T10:00:00.000400Z\"", "\"2024-05-01T10:00:00.999999Z\"", "\"2024-05-01\"",
        "1714557600001", "\"2024-05-02T01:00:00+02:00\"", "\"2200-01-01\"",
    ];

    private static readonly string[] NumberConstants =
    [
        "0", "1", "-1", "2", "7", "1.5", "-1.5", "0.1", "0.1F", "1.12", "1.25D", "-0.0D", "127", "128", "3000000000", "1E30",
        "'2'", "9007199254740992", "9007199254740993", "double('NaN')", "NULL",
    ];

    private static readonly string[] TimeConstants =
    [
        "TIMESTAMP '2024-05-01 10:00:00'", "TIMESTAMP '2024-05-01 10:00:00.0004'", "'2024-05-01 10:00:00.001'",
        "TIMESTAMP '2024-05-01 10:00:00.999999'", "TIMESTAMP '1969-12-31 23:59:59.9995'",
        "DATE '2024-05-01'", "DATE '1900-01-01'", "DATE '2300-01-01'",
    ];

    private static readonly string[] TextValues = [.. Texts.Select(text => JsonSerializer.Serialize(text))];
    private static readonly string[] TextConstants = [.. Texts.Select(SqlText.Literal), "NULL"];

    private static readonly Field[] Fields =
    [
        new("k", "'type':'keyword'", TextValues, TextConstants),
        new("t", "'type':'text', 'fields':{'keyword':{'type':'keyword','ignore_above':8}}", TextValues, TextConstants),
        new("bare", "'type':'text'", TextValues, TextConstants),
        new("low", "'type':'keyword', 'normalizer':'fold'", TextValues, TextConstants),
        new("cut", "'type':'keyword', 'ignore_above':3", TextValues, TextConstants),
        new("sub", "'type':'keyword', 'null_value':'NONE'", TextValues, TextConstants),
        new("o.p", "'type':'keyword'", TextValues, TextConstants),
        new("ip", "'type':'ip'", ["\"10.0.0.1\"", "\"::1\""], TextConstants),
        new("b", "'type':'byte', 'null_value':1", Integers, NumberConstants),
        new(
            "l",
            "'type':'long'",
            [.. Integers, "9007199254740993", "9223372036854775807", "-9223372036854775808"],
            NumberConstants),
        new("lax", "'type':'integer', 'ignore_malformed':true", [.. Integers, "\"x\"", "3000000000"], NumberConstants),
        new("f", "'type':'float'", Fractions, NumberConstants),
        new("d", "'type':'double'", [.. Fractions, "1e300"], NumberConstants),
        new("h", "'type':'half_float'", Fractions, NumberConstants),
        new("s", "'type':'scaled_float', 'scaling_factor':10", Fractions, NumberConstants),
        new("ts", "'type':'date'", [.. Times, "\"1969-12-31T23:59:59.9995Z\""], TimeConstants),
        new("ns", "'type':'date_nanos'", Times, TimeConstants),
        new("dt", "'type':'date', 'format':'strict_date'", ["\"2024-05-01\"", "\"2024-05-02\"", "\"1969-12-31\""], TimeConstants),
        new("ok", "'type':'boolean'", ["true", "false", "\"true\""], ["true", "false", "NULL"]),
    ];

    [Property(Replay = "1,3", MaxTest = 25)]
    public Property Partitions_cover_a_table_exactly_once()
    {
        var cases = from field in Gen.Elements(Fields.Where(field => field.Constants != TextConstants && field.Name != "ok"))
                    from indices in Documents([field]).ListOf().Resize(30).Zip(Gen.Choose(1, 3)).ListOf(2)
                    from cut in Gen.Elements("number", "size", "slices", "shards")
                    from amount in Gen.Choose(1, 9)
                    from page in Gen.Choose(2, 6)
                    select (field, indices, cut, amount, page);
        return Prop.ForAll(cases.ToArbitrary(), async given =>
        {
            var dev = await shared.AfreshAsync();
            var expected = new List<string>();
            foreach (var (place, (documents, shards)) in given.indices.Index())
            {
                await dev.IndexAsync($"{{db}}-{place}", given.field.Definition, documents, shards);
                expected.AddRange(documents.Select((_, id) => $"""["{"{db}"}-{place}","{id}"]"""));
            }

            await dev.SetAsync("scroll.size", given.page);
            if (given.cut is "number" or "size")
            {
                await dev.SetAsync("properties.scan.{db}-*.partition.column.name", given.field.Name);
            }

            await dev.SetAsync(
                given.cut switch
                {
                    "number" => "properties.scan.{db}-*.partition.number",
                    "size" => "catalog.default.scan.partition.size",
                    "slices" => "input.max.docs.per.partition",
                    _ => "read.parallelism",
                },
                given.amount);
            Assert.Equal(
                expected.Order(StringComparer.Ordinal), await dev.RowsAsync("SELECT _index, _id FROM dev.default.`{db}-*`"));
        });
    }

    [Property(Replay = "1,3", MaxTest = 4)]
    public Property Pushdown_never_changes_a_result()
    {
        var cases = from first in Documents(Fields).ListOf(60)
                    from second in Documents(Fields).ListOf(20)
                    from missing in Gen.Elements(Fields)
                    from isDynamic in Gen.Elements(true, false)
                    from conditions in Condition(depth: 2).ListOf(60)
                    select (first, second, missing, isDynamic, conditions);
        return Prop.ForAll(cases.ToArbitrary(), async given =>
        {
            var dev = await shared.AfreshAsync();
            await dev.IndexAsync("{db}-a", Definitions(Fields), given.first, shards: 2);
            await (given.isDynamic
                ? dev.IndexAsync("{db}-b", Definitions(Fields), given.second)
                : dev.IndexAsync("{db}-b", Definitions(Fields.Except([given.missing])), given.second, more: "'dynamic': false,"));
            Assert.InRange(await CompareAsync(dev, given.conditions), given.conditions.Count / 5, given.conditions.Count);
        });
    }

    [Fact]
    public async Task IN_LIKE_and_NOT_with_quotes_and_wildcards_give_the_same_rows_as_without_pushdown()
    {
        var dev = await shared.AfreshAsync();
        var documents = TextValues.Select(text => $$"""{"k":{{text}},"t":{{text}} }""")
            .Append("{}")
            .Append("""{"k":["a","z"]}""");
        await dev.IndexAsync("{db}-a", Definitions(Fields.Take(2)), documents);
        string[] tests =
        [
            "IN ('a', 'a b', 'Red Fox')", """IN ('it\'s', 'say "a"', 'a*', NULL)""", "= 'a long text that is ignored'",
            "LIKE 'A%'", "LIKE 'a*%'", "LIKE 'a?_'",
            @"LIKE 'a\\_b'", @"LIKE 'a\\\\%'", """LIKE '%"a"'""", "LIKE '%a%'", "IS NULL",
        ];

        var conditions = tests.SelectMany(test => (string[])[$"k {test}", $"t {test}", $"NOT (k {test})", $"NOT (t {test})"]);

        var pushed = await CompareAsync(dev, [.. conditions]);

        Assert.InRange(pushed, 20, 44);
    }

    [Fact]
    public async Task An_empty_text_in_a_numeric_field_is_kept_where_its_column_is_text()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}-a", "'v': {'type':'long'}", ["""{"v":""}""", """{"v":1}""", "{}"]);
        await dev.IndexAsync("{db}-b", "'v': {'type':'keyword'}", ["""{"v":"1"}"""]);

        Assert.Equal(0, await CompareAsync(dev, ["v IS NOT NULL", "v IS NULL", "v = '1'"]));
    }

    /// <returns>How many of the conditions reached the server in some form.</returns>
    private static async Task<int> CompareAsync(IndexCatalog dev, IReadOnlyList<string> conditions)
    {
        // In a projection, nothing can be pushed down.
        var truths = await dev.SqlAsync($"SELECT _index || _id, {string.Join(", ", conditions)} FROM dev.default.`{{db}}-*`");
        var pushed = 0;
        foreach (var (place, condition) in conditions.Index())
        {
            var expected = truths.Rows.Where(row => row[place + 1].ValueKind == JsonValueKind.True).Select(row => $"{row[0]}");
            var actual = (await dev.SqlAsync($"SELECT _index || _id FROM dev.default.`{{db}}-*` WHERE {condition}")).Rows;
            var query = dev.Searches[0]["query"];
            Assert.True(expected.Order().SequenceEqual(actual.Select(row => $"{row[0]}").Order()), $"{condition} as {query}");
            Assert.True(dev.Searches.Count(search => (int)search["size"] == 0) == 1, $"{query} was refused");
            pushed += query is null ? 0 : 1;
        }

        return pushed;
    }

    private static string Definitions(IEnumerable<Field> fields) => string.Join(", ", fields.Select(field => field.Definition));

    private static Gen<string> Documents(Field[] fields) => Gen.CollectToArray(fields.Select(field =>
        {
            var value = Gen.Elements(field.Values);
            var array = Gen.Frequency((4, value), (1, Gen.Constant("null")))
                .ListOf()
                .Resize(3)
                .Select(all => $"[{string.Join(',', all)}]");
            return Gen.Frequency((6, value), (1, array), (1, Gen.Constant("null")), (1, Gen.Constant("")))
                .Select(json => json.Length == 0 ? null : $"\"{field.Name}\":{json}");
        }))
        .Select(members => $"{{{string.Join(',', members.OfType<string>())}}}");

    private static Gen<string> Condition(int depth)
    {
        var simple = Gen.Elements(Fields).SelectMany(Test);
        return depth == 0 ? simple : Gen.Frequency(
            (4, simple),
            (2, Condition(depth - 1).Select(inner => $"(NOT {inner})")),
            (1, Condition(depth - 1).Two().Zip(
                Gen.Elements("AND", "OR"), (both, word) => $"({both.Item1} {word} {both.Item2})")));
    }

    private static Gen<string> Test(Field field)
    {
        var constant = Gen.Elements(field.Constants);
        var comparison = Gen.Elements("=", "<>", "<", "<=", ">", ">=", "<=>");
        var pattern = Gen.Elements(
            "a%", "%b", "_", "A_", "%a%", "a*%", "a?%", @"a\_b", @"a\\%", "[%", "%]", "%", "a long%", "R%x");
        return Gen.Frequency(
            (5, comparison.Zip(constant, (symbol, value) => $"({field.Name} {symbol} {value})")),
            (1, comparison.Zip(constant, (symbol, value) => $"({value} {symbol} {field.Name})")),
            (2, constant.ListOf(3).Select(values => $"({field.Name} IN ({string.Join(", ", values)}))")),
            (1, constant.Two().Select(ends => $"({field.Name} BETWEEN {ends.Item1} AND {ends.Item2})")),
            (1, Gen.Elements($"({field.Name} IS NULL)", $"({field.Name} IS NOT NULL)")),
            (field.Constants == TextConstants ? 3 : 0, pattern.Select(text => $"({field.Name} LIKE {SqlText.Literal(text)})")));
    }

    private sealed record Field(string Name, string Mapping, string[] Values, string[] Constants)
    {
        public string Definition => $"'{Name}': {{{Mapping}}}";
    }
}
