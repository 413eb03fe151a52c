using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Akka.Streams;
using Akka.Streams.Dsl;
using Flint.Sql.Types;
using Flint.Streams;
using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Embedding;

public sealed class ApiTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Fact]
    public async Task Builders_make_each_kind_and_keep_users_text_as_text()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.CreateViewAsync("auto_refresh = false");
        flint.Deliver(2, 3);
        var table = $"{flint.Database}.t";

        var covering = await flint.Service.CoveringIndex("it`s) big", table, "n")
            .Where("n > 1 -- not the first")
            .With("id_expression", @"concat('a\\', n)")
            .CreateAsync();
        var skipping = await flint.Service.SkippingIndex(table, SkippingColumn.MinMax("n"), SkippingColumn.BloomFilter("n", 50))
            .CreateAsync();
        await covering.RefreshAsync();
        await skipping.AlterAsync(new Dictionary<string, string> { ["incremental_refresh"] = "true" });

        Assert.Equal([@"a\2", @"a\3"], await IdsAsync(flint, covering.OpenSearchName));
        Assert.Equal(new VerifyResult(2, 0, 0, 0), await covering.VerifyAsync());
        Assert.Equal("incremental", (await (await flint.Service.OpenIndexAsync(skipping.Name)).GetStatusAsync()).RefreshMode);
        Assert.Equal(2, await (await skipping.DescribeAsync()).ReadRowsAsync().CountAsync());
    }

    [Fact]
    public async Task The_client_creates_describes_writes_reads_and_deletes_an_index()
    {
        var flint = await shared.InNewDatabaseAsync();
        var (client, index) = (flint.Service.Client, $"plain-{flint.Database}");
        await client.CreateIndexAsync(index, [new Column("n", SqlType.Int)], new JsonObject { ["owner"] = "shop" });

        var rejected = await client.WriteAsync(index,
        [
            new IndexWrite("kept", 1, JsonElement.Parse("{\n\"n\": 1}")),
            new IndexWrite("gone", 2, null),
            new IndexWrite("gone", 1, JsonElement.Parse("""{"n": 2}""")),
            new IndexWrite("bad", 1, JsonElement.Parse("""{"n": "many"}""")),
        ]);

        Assert.Equal("bad", Assert.Single(rejected).Id);
        Assert.Equal(["kept"], await IdsAsync(flint, index));
        Assert.Equal("shop", (string)(await client.GetMetadataAsync(index))["owner"]);
        await client.SetMetadataAsync(index, new JsonObject { ["owner"] = "bar" });
        Assert.Equal("bar", (string)(await client.GetMetadataAsync(index))["owner"]);
        await client.DeleteIndexAsync(index);
        Assert.False(await client.ExistsAsync(index));
    }

    [Fact]
    public async Task The_state_log_the_metadata_store_and_the_scheduler_can_be_replaced()
    {
        var (log, metadata, scheduler) = (new MemoryDocuments(), new MemoryDocuments(), new MemoryScheduler());
        await using var flint = await TestFlint.StartAsync(services: services => services
            .AddSingleton<IIndexStateLog>(log)
            .AddSingleton<IIndexMetadataStore>(metadata)
            .AddSingleton<IRefreshScheduler>(scheduler));
        var index = flint.IndexName("v");

        await flint.CreateViewAsync("auto_refresh = true, scheduler_mode = 'external', refresh_interval = '1 millisecond'");
        Assert.Equal(("active", "mv"), ((string)log[index]["state"], (string)metadata[index]["kind"]));
        Assert.Empty(await flint.Service.Client.GetMetadataAsync(index));
        Assert.Empty(await flint.NumbersAsync());

        await flint.Service.ExecuteAsync(scheduler[index]);
        Assert.Equal(new[] { 1 }, await flint.NumbersAsync());

        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        Assert.Equal(("deleted", 0), ((string)log[index]["state"], scheduler.Count));
        await flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        Assert.Equal((0, 0), (log.Count, metadata.Count));
    }

    private static async Task<string[]> IdsAsync(TestFlint flint, string index)
    {
        var documents = await flint.Service.Client.Read(index).RunWith(Sink.Seq<IndexDocument>(), flint.Actors.Materializer());
        return [.. documents.Select(document => document.Id).Order()];
    }

    private sealed class MemoryDocuments : ConcurrentDictionary<string, JsonObject>, IIndexStateLog, IIndexMetadataStore
    {
        public Task WriteAsync(string index, JsonObject entry, CancellationToken cancellation) =>
            Task.FromResult(this[index] = entry);

        public Task<JsonObject> ReadAsync(string index, CancellationToken cancellation) =>
            Task.FromResult(TryGetValue(index, out var entry) ? entry : null);

        public Task<IReadOnlyList<JsonObject>> ListAsync(string prefix, CancellationToken cancellation) =>
            Task.FromResult<IReadOnlyList<JsonObject>>(
                [.. Keys.Where(index => index.StartsWith(prefix, StringComparison.Ordinal)).Select(index => this[index])]);

        public Task DeleteAsync(string index, CancellationToken cancellation) => Task.FromResult(TryRemove(index, out _));
    }

    private sealed class MemoryScheduler : ConcurrentDictionary<string, string>, IRefreshScheduler
    {
        public Task ScheduleAsync(string index, string statement, TimeSpan period, CancellationToken cancellation) =>
            Task.FromResult(this[index] = statement);

        public Task UnscheduleAsync(string index, CancellationToken cancellation) => Task.FromResult(TryRemove(index, out _));
    }
}
