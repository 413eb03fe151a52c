using System.Text;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Indexes;
using Flint.Sql.Errors;

namespace Flint.Tests.OpenSearch;

public sealed class GenerationTests(SearchServer server) : ProxiedTest(server)
{
    [Fact]
    public async Task Readers_and_wildcards_see_one_generation_at_every_step_of_a_swap()
    {
        var first = await CreateAsync(1);
        await WriteAsync(first, Numbered(2));
        await Generations.PublishAsync(first, default);
        var counts = new List<int>();
        Proxy.Choose = _ => async (request, forward) =>
        {
            var reply = await forward(request);
            counts.Add((int)(await SendAsync("GET", $"/{Alias}*/_count"))["count"]!);
            return reply;
        };

        var second = await CreateAsync(2);
        await WriteAsync(second, Numbered(5));
        await Generations.PublishAsync(second, default);

        Assert.Equal([2, 5], counts.Distinct());
        Assert.Equal(5, (await DocumentsAsync(Alias)).Length);
        var (name, meta) = Assert.Single(await Generations.ListMetaAsync($"{Alias}*", default));
        Assert.Equal((Alias, 2), (name, (int)meta["number"]!));
    }

    [Fact]
    public async Task Every_step_survives_losing_its_reply_and_being_repeated()
    {
        var lose = false;
        Proxy.Choose = _ => (lose = !lose) ? ProxyFaults.LoseReply : null;

        foreach (var number in new[] { 1, 1, 2, 2 })
        {
            await Generations.PublishAsync(await CreateAsync(number), default);
            await Generations.DeleteOthersAsync(Alias, [number], default);
        }

        Assert.Equal(["*-g2"], await IndexNamesAsync());
        await Generations.DeleteAsync(GenerationNumber(2), default);
        await Generations.DeleteAsync(GenerationNumber(2), default);
        Assert.False(await Generations.ExistsAsync(GenerationNumber(2), default));
    }

    [Fact]
    public async Task A_deposed_owner_can_neither_publish_nor_delete()
    {
        var old = await CreateAsync(1);
        var current = await CreateAsync(2);
        await Generations.PublishAsync(current, default);
        var twin = current with { Token = "other" };

        Assert.Equal("GENERATION_SUPERSEDED", await CodeOfAsync(() => Generations.PublishAsync(old, default)));
        Assert.Equal("GENERATION_TAKEN", await CodeOfAsync(() => Generations.CreateAsync(twin, [], null, [], default)));
        Assert.Equal("INDEX_MISSING", await CodeOfAsync(() => Generations.PutMetaAsync(twin, [], default)));
        await Generations.DeleteAsync(twin, default);
        Assert.True(await Generations.ExistsAsync(current, default));
    }

    [Fact]
    public async Task An_index_that_Flint_on_Spark_made_is_listed_and_then_replaced()
    {
        await SendAsync("PUT", $"/{Alias}", """{"mappings":{"_meta":{"kind":"covering"}}}""");
        var generation = await CreateAsync();
        Assert.Equal("covering", (string?)Assert.Single(await Generations.ListMetaAsync($"{Alias}*", default)).Meta["kind"]);

        await Generations.PublishAsync(generation, default);

        Assert.Equal(["*-g1"], await IndexNamesAsync());
    }

    [Fact]
    public async Task Indexes_of_others_are_never_replaced_or_deleted()
    {
        await SendAsync("PUT", $"/{Alias}", "{}");
        await SendAsync("PUT", $"/{Alias}-g7", "{}");

        Assert.Equal("INDEX_NAME_TAKEN", await CodeOfAsync(() => CreateAsync()));
        await Generations.DeleteOthersAsync(Alias, [], default);
        await Generations.DeleteSparkIndexAsync(Alias, default);

        Assert.Equal(["*", "*-g7"], await IndexNamesAsync());
        Assert.Equal([7], await Generations.ListNumbersAsync(Alias, default));
    }

    [Fact]
    public async Task Encoded_and_long_names_work_up_to_the_limit()
    {
        var name = $"{Alias}%20a.b&c={new string('é', 95)}x";
        Assert.Equal(Generation.MaxAliasBytes, Encoding.UTF8.GetByteCount(name));
        var generation = new Generation(name, int.MaxValue, new string('t', 40));

        await Generations.CreateAsync(generation, [], null, [], default);
        await WriteAsync(generation, Numbered(1));
        await Generations.PublishAsync(generation, default);

        Assert.Single(await DocumentsAsync(name));
        var longer = generation with { Alias = name + "x" };
        Assert.Equal("INVALID_INDEX_NAME", await CodeOfAsync(() => Generations.CreateAsync(longer, [], null, [], default)));
    }

    [Fact]
    public async Task Settings_are_taken_in_any_spelling_and_a_refused_one_leaves_nothing()
    {
        var fault = await Assert.ThrowsAsync<FlintException>(() => CreateAsync(settings: """{"no_such":1}"""));
        Assert.Equal(ErrorKind.Invalid, fault.Kind);
        Assert.Empty(await IndexNamesAsync());

        var name = (await CreateAsync(settings: """{"number_of_shards":2,"index":{"gc_deletes":"2h"}}""")).PhysicalName;

        var settings = (await SendAsync("GET", $"/{name}/_settings?flat_settings=true"))[name]!["settings"]!;
        Assert.Equal(("2", "2h"), ((string?)settings["index.number_of_shards"], (string?)settings["index.gc_deletes"]));
    }

    [Theory]
    [InlineData("")]
    [InlineData("-g*")]
    public async Task A_template_for_the_name_or_for_its_generations_is_honoured(string suffix)
    {
        await PutTemplateAsync(
            suffix, """{"ip":{"type":"ip"},"note":{"type":"ip"},"req":{"properties":{"port":{"type":"long"}}}}""");
        await Generations.PublishAsync(await CreateAsync(1), default);

        var second = await CreateAsync(
            number: 2,
            columns: "ip STRING, note STRING, req STRUCT<port: INT, ok: BOOLEAN>",
            mappings: """{"properties":{"note":{"type":"text"}}}""");

        var fields =
            (await SendAsync("GET", $"/{second.PhysicalName}/_mapping"))[second.PhysicalName]!["mappings"]!["properties"];
        var expected = """
            {"ip":{"type":"ip"},"note":{"type":"text"},"req":{"properties":{"port":{"type":"long"},"ok":{"type":"boolean"}}}}
            """;
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(expected), fields), fields!.ToJsonString());
    }

    [Theory]
    [InlineData("f STRING", """{"type":"long"}""")]
    [InlineData("f DOUBLE", """{"type":"integer"}""")]
    [InlineData("f TIMESTAMP", """{"type":"date","format":"epoch_second"}""")]
    [InlineData("f STRUCT<a: INT>", """{"type":"keyword"}""")]
    [InlineData("f INT", """{"properties":{"a":{"type":"long"}}}""")]
    public async Task An_incompatible_template_is_refused(string column, string field)
    {
        await PutTemplateAsync("*", $$"""{"f":{{field}}}""");

        Assert.Equal("INCOMPATIBLE_TEMPLATE", await CodeOfAsync(() => CreateAsync(columns: column)));
        Assert.Empty(await IndexNamesAsync());
    }

    [Fact]
    public async Task A_role_that_may_not_read_templates_can_still_create_indexes()
    {
        Proxy.Choose = request =>
            request.Target.StartsWith("/_index_template", StringComparison.Ordinal) ? ProxyFaults.Status(403) : null;

        Assert.True(await Generations.ExistsAsync(await CreateAsync(), default));
    }

    [Fact]
    public async Task The_log_index_keeps_one_document_under_Flints_id()
    {
        var log = new StateLogIndex(Client, Alias);
        await log.DeleteAsync("flint_lake_shop_hourly", default);

        await log.WriteAsync("flint_lake_shop_hourly", new JsonObject { ["state"] = "creating" }, default);
        await log.WriteAsync("flint_lake_shop_hourly", new JsonObject { ["state"] = "active" }, default);

        var documents = await DocumentsAsync($".query_execution_request_{Alias}");
        Assert.Equal(["""ZmxpbnRfbGFrZV9zaG9wX2hvdXJseQ==={"state":"active"}"""], documents);
        await log.DeleteAsync("flint_lake_shop_hourly", default);
        Assert.Null(await log.ReadAsync("flint_lake_shop_hourly", default));
        await SendAsync("DELETE", $"/{log.Name}");
    }

    private static async Task<string> CodeOfAsync(Func<Task> action) => (await Assert.ThrowsAsync<FlintException>(action)).Code;

    private Task PutTemplateAsync(string suffix, string fields) => SendAsync("PUT", $"/_index_template/{Alias}", $$"""
        { "index_patterns": ["{{Alias}}{{suffix}}"], "priority": 500, "template": { "mappings": { "properties": {{fields}} } } }
        """);
}
