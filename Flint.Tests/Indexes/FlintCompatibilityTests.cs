using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Tests.Conformance;
using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

/// <summary>
/// Against indexes that Flint on Spark built, in the database <c>site</c> with the data source name <c>lake</c>.
/// </summary>
public sealed class FlintCompatibilityTests
{
    private static readonly string Recorded = File.ReadAllText(
        Path.Combine(AppContext.BaseDirectory, "Recordings", "Flint", "indexes.json"));

    [Theory]
    [InlineData("covering/settings-and-mappings")]
    [InlineData("covering/partial-with-id-expression")]
    [InlineData("view/auto-refresh")]
    public async Task Metadata_mappings_documents_and_state_are_as_Flint_writes_them(string name)
    {
        await using var flint = await StartAsync();
        var recording = Prepare(flint, name);
        foreach (var statement in recording["statements"].AsArray())
        {
            await flint.SqlAsync((string)statement);
        }

        var expected = recording["indexes"][0];
        var index = (string)expected["index"];
        await TestFlint.EventuallyAsync(async () => Assert.Equal(SourcesOf(expected), await SourcesAsync(flint, index)));

        var mappings = (await flint.OpenSearchAsync(HttpMethod.Get, $"{index}/_mapping")).Body.AsObject()
            .Single().Value["mappings"];
        AssertSame(expected["mappings"]["properties"], mappings["properties"]);
        AssertSame(Comparable(expected["mappings"]["_meta"]), Comparable(mappings["_meta"]));

        var id = Uri.EscapeDataString((string)mappings["_meta"]["latestId"]);
        var state = (await flint.OpenSearchAsync(HttpMethod.Get, $".query_execution_request_lake/_doc/{id}")).Body["_source"];
        Assert.Equal(
            expected["state"]["_source"].AsObject().Select(field => field.Key).Order(),
            state.AsObject().Select(field => field.Key).Order());
        Assert.All(new[] { "state", "type", "version", "dataSourceName", "error" }, key => AssertSame(
            expected["state"]["_source"][key], state[key]));
    }

    [Theory]
    [InlineData("covering/partial-with-id-expression", "INDEX errors ON faults")]
    [InlineData("view/auto-refresh", "MATERIALIZED VIEW per_minute")]
    public async Task An_index_that_Spark_made_is_listed_described_and_taken_over(string name, string reference)
    {
        await using var flint = await StartAsync();
        var recording = Prepare(flint, name);
        var made = recording["indexes"][0];
        var index = (string)made["index"];
        await flint.OpenSearchAsync(HttpMethod.Put, index, new JsonObject { ["mappings"] = made["mappings"].DeepClone() });
        await flint.OpenSearchAsync(HttpMethod.Put, $"{index}/_doc/duplicate", made["documents"][0]["_source"].DeepClone());
        await flint.SqlAsync((string)recording["statements"][0]);

        var listed = Assert.Single((await flint.SqlAsync("SHOW FLINT INDEXES IN spark_catalog.{db}")).Rows);
        Assert.Equal((index, "unavailable"), (listed[0].GetString(), listed[6].GetString()));
        Assert.Equal(
            made["mappings"]["_meta"]["indexedColumns"].AsArray().Count, (await flint.RowsAsync($"DESCRIBE {reference}")).Length);
        Assert.Contains("RECOVER INDEX JOB", (await flint.RefusalAsync((string)recording["statements"][1])).Message);

        await flint.SqlAsync($"RECOVER INDEX JOB {index}");

        Assert.Equal(SourcesOf(made), await SourcesAsync(flint, index));
        Assert.Single(await flint.Service.GetIndexesAsync());
    }

    private static Task<TestFlint> StartAsync() => TestFlint.StartAsync(options => options with { DataSourceName = "lake" });

    private static JsonNode Prepare(TestFlint flint, string name)
    {
        var text = flint.Expand(Recorded.Replace("_site_", "_{db}_").Replace(".site.", ".{db}."));
        var recording = JsonNode.Parse(text)["recordings"].AsArray().Single(recording => (string)recording["name"] == name);
        RecordedCases.Deliver(JsonSerializer.SerializeToElement(recording["files"]), flint.Folder);
        return recording;
    }

    /// <summary>Without the clock's time, the id that holds the database's name, and the state that Flint leaves stale.</summary>
    private static JsonNode Comparable(JsonNode meta)
    {
        var copy = meta.DeepClone();
        copy["latestId"] = "";
        copy["properties"]["indexState"] = "";
        copy["properties"]["lastRefreshTime"] = copy["properties"]["lastRefreshTime"] is not null;
        return copy;
    }

    private static string[] SourcesOf(JsonNode index) =>
        [.. index["documents"].AsArray().Select(document => document["_source"].ToJsonString()).Order()];

    private static async Task<string[]> SourcesAsync(TestFlint flint, string index) =>
        [.. (await flint.DocumentsAsync(index[flint.IndexName("").Length..])).Values.Order()];

    private static void AssertSame(JsonNode expected, JsonNode actual) =>
        Assert.True(
            JsonNode.DeepEquals(expected, actual), $"expected {expected?.ToJsonString()}\nbut got  {actual?.ToJsonString()}");
}
