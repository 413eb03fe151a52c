using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Sql.Expressions;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Tests.Conformance;
using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

/// <summary>Against skipping indexes that Flint on Spark built.</summary>
public sealed class FlintFormatTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private static readonly string Recorded =
        File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Recordings", "Flint", "indexes.json"));

    public static TheoryData<string> Names =>
    [
        .. JsonNode.Parse(Recorded)["recordings"].AsArray()
            .Select(recording => (string)recording["name"])
            .Where(name => name.StartsWith("skipping/", StringComparison.Ordinal)),
    ];

    [Theory]
    [InlineData(7, 2786828215451145335, -557581098, -1054989457, "AAAAAQAAAAUAAAABRBAgCAAAAAA=")]
    [InlineData(7L, -2864211556195259663, 1218811760, 1983429275, "AAAAAQAAAAUAAAABQBAAQBAAAQA=")]
    [InlineData("oslo", -2146182844249210249, -187012573, -278086576, "AAAAAQAAAAUAAAABEAAQABAAEAA=")]
    public void A_value_sets_the_bits_that_it_sets_in_Flint(object value, long item, int first, int second, string stored)
    {
        var literal = value switch
        {
            int number => Literal.Of(number),
            long number => Literal.Of(number),
            _ => Literal.Of((string)value),
        };
        var filter = BloomFilter.SizedFor(8, 0.03);

        Assert.Equal(item, new ColumnValue(literal.Type, ValueKeys.Of(literal)).Hash());
        Assert.Equal(new BloomFilter.Probe(first, second), BloomFilter.Probe.Of(item));
        filter.Add(BloomFilter.Probe.Of(item));
        Assert.Equal(stored, Convert.ToBase64String(filter.Bytes));
    }

    [Theory]
    [InlineData(1024, 948)]
    [InlineData(10_000, 9140)]
    [InlineData(524_288, 478_324)]
    public void A_filter_has_the_size_that_it_has_in_Flint(int items, int bytes) =>
        Assert.Equal(bytes, BloomFilter.SizedFor(items, 0.03).Bytes.Length);

    [Fact]
    public async Task A_struct_is_hashed_as_xxhash64_hashes_it()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/a.json", """{"s": {"name": "Spark", "list": [123, null], "n": 2}}""");
        await flint.RunAsync(
            "CREATE TABLE t (s STRUCT<name: STRING, list: ARRAY<INT>, n: INT>) USING json LOCATION '{dir}/t'",
            "CREATE SKIPPING INDEX ON t (s BLOOM_FILTER(false, 8))",
            "REFRESH SKIPPING INDEX ON t");

        var expected = BloomFilter.SizedFor(8, 0.03);
        expected.Add(BloomFilter.Probe.Of(5602566077635097486));
        var document = JsonNode.Parse(Assert.Single(await flint.DocumentsAsync("t_skipping_index")).Value);
        Assert.Equal(Convert.ToBase64String(expected.Bytes), (string)document["s"]);
    }

    [Fact]
    public async Task Every_strategy_takes_structs_and_arrays_and_decides_only_their_NULL()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/a.json", """{"s": {"n": 1}, "a": [1]}""", """{"s": {"n": 1}, "a": [2]}""");
        flint.Write("t/b.json", "{}");
        await flint.RunAsync(
            "CREATE TABLE t (s STRUCT<n: INT>, a ARRAY<INT>) USING json LOCATION '{dir}/t'",
            "CREATE SKIPPING INDEX ON t (s VALUE_SET, s MIN_MAX, a PARTITION)",
            "REFRESH SKIPPING INDEX ON t");

        Assert.Contains((await flint.DocumentsAsync("t_skipping_index")).Values, text => text.Contains("\"s\":[{\"n\":1}]"));
        Assert.Equal(1, await flint.FilesReadAsync("SELECT * FROM t WHERE s IS NOT NULL"));
        Assert.Single(await flint.SameRowsAsync("SELECT * FROM t WHERE s = named_struct('n', 1) AND a > array(1)"));
    }

    [Theory]
    [MemberData(nameof(Names))]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Security", "CA5350", Justification = "It is Flint's format.")]
    public async Task Mappings_and_documents_are_as_Flint_writes_them(string name)
    {
        var flint = await shared.InNewDatabaseAsync();
        var recording = JsonNode.Parse(flint.Expand(Recorded.Replace("_site_", "_{db}_")))["recordings"].AsArray()
            .Single(recording => (string)recording["name"] == name);
        RecordedCases.Deliver(JsonSerializer.SerializeToElement(recording["files"]), flint.Folder);
        await flint.RunAsync([.. recording["statements"].AsArray().Select(statement => (string)statement)]);

        foreach (var expected in recording["indexes"].AsArray())
        {
            var index = (string)expected["index"];
            var mappings = (await flint.OpenSearchAsync(HttpMethod.Get, $"{index}/_mapping")).Body[0]["mappings"];
            AssertSame(expected["mappings"]["properties"], mappings["properties"]);
            AssertSame(expected["mappings"]["_meta"]["indexedColumns"], mappings["_meta"]["indexedColumns"]);

            var documents = await flint.DocumentsAsync(index[flint.IndexName("").Length..]);
            Assert.Equal(expected["documents"].AsArray().Count, documents.Count);
            foreach (var source in expected["documents"].AsArray().Select(document => document["_source"]))
            {
                var id = Convert.ToHexStringLower(SHA1.HashData(Encoding.UTF8.GetBytes((string)source["file_path"])));
                AssertSame(WithSortedSets(source), WithSortedSets(JsonNode.Parse(documents[id])));
            }
        }
    }

    private static JsonObject WithSortedSets(JsonNode document) => new(document.AsObject().Select(field => KeyValuePair.Create(
        field.Key,
        field.Value is JsonArray set
            ? new JsonArray([.. set.OrderBy(value => value.ToJsonString()).Select(value => value.DeepClone())])
            : field.Value.DeepClone())));

    private static void AssertSame(JsonNode expected, JsonNode actual) =>
        Assert.True(
            JsonNode.DeepEquals(expected, actual), $"expected {expected.ToJsonString()}\nbut got  {actual.ToJsonString()}");
}
