using Flint.LocalStore.Storage;
using static Flint.Tests.LocalStore.StoreHarness;

namespace Flint.Tests.LocalStore;

public sealed class VisibilityTests
{
    [Fact]
    public async Task A_write_becomes_searchable_when_the_refresh_interval_has_passed()
    {
        await using var store = await StartAsync();
        await store.BulkAsync("logs", Put("a", 1));
        Assert.Empty(await store.SearchAsync("logs"));

        store.Clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(["a"], await store.SearchAsync("logs"));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(3_000_000)]
    public async Task Idling_neither_refreshes_nor_disturbs_a_point_in_time(int documentBytes)
    {
        var source = $"{{'padding':'{new string('x', documentBytes)}'}}";
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", "{'settings':{'refresh_interval':'-1'},'mappings':{'dynamic':false}}");
        await store.SendAsync("PUT /logs/_doc/a?refresh=true", source);
        var pit = await store.SendAsync("POST /logs/_search/point_in_time?keep_alive=5m");
        await store.BulkAsync("logs", Put("b", 1, source), Delete("a", 2));

        store.Clock.Advance(Shard.IdleTime);

        Assert.Equal(["a"], await store.SearchAsync("logs"));
        await store.SendAsync("PUT /logs/_doc/c?refresh=true", "{}");
        Assert.Equal(["b", "c"], await store.SearchAsync("logs"));
        var held = await store.SendAsync("POST /_search", $"{{'pit':{{'id':'{pit["pit_id"]}'}}}}");
        Assert.Equal(documentBytes, ((string)held["hits"]["hits"].AsArray().Single()["_source"]["padding"]).Length);
    }

    [Fact]
    public async Task A_point_in_time_lives_for_as_long_as_it_is_used()
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs");
        var pit = await store.SendAsync("POST /logs/_search/point_in_time?keep_alive=1m");
        var search = $"{{'pit':{{'id':'{pit["pit_id"]}'}}}}";
        var statuses = new List<int>();

        foreach (var seconds in new[] { 50, 50, 61 })
        {
            store.Clock.Advance(TimeSpan.FromSeconds(seconds));
            statuses.Add((await store.TryAsync("POST /_search", search)).Status);
        }

        Assert.Equal([200, 200, 404], statuses);
    }

    [Fact]
    public async Task Concurrent_writers_agree_on_one_mapping_and_on_the_highest_version()
    {
        const int Writers = 8;
        await using var store = await StartAsync();

        await Task.WhenAll(Enumerable.Range(1, Writers).Select(writer => store.BulkAsync(
            "logs", Enumerable.Range(0, 200).Select(id => Put($"d{id}", writer, $"{{'by':{writer},'f{writer}':true}}")))));

        await store.SendAsync("POST /logs/_refresh");
        Assert.Equal(200, (int)(await store.SendAsync("GET /logs/_count"))["count"]);
        Assert.Equal(200, (int)(await store.SendAsync($"GET /logs/_count?q=by:{Writers}"))["count"]);
        Assert.Equal(Writers + 1, (await store.SendAsync("GET /logs"))["logs"]["mappings"]["properties"].AsObject().Count);
    }
}
