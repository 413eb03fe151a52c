using Flint.LocalStore.Storage;
using FsCheck;
using FsCheck.Xunit;
using static Flint.Tests.LocalStore.StoreHarness;

namespace Flint.Tests.LocalStore;

public sealed class DurabilityTests
{
    // Enough that an idle shard commits Lucene and empties its log.
    private static readonly string LargeSource = $"{{'padding':'{new string('x', 300_000)}'}}";

    public enum Step
    {
        Put,
        PutLarge,
        Delete,
        Refresh,
        Idle,
        Restart,
    }

    [Fact]
    public async Task Writes_versions_and_tombstones_survive_a_kill()
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", "{'settings':{'number_of_shards':2,'refresh_interval':'-1'}}");
        await store.BulkAsync("logs", Put("kept", 5, "{'n':1}"), Put("gone", 1), Delete("gone", 7), Delete("never", 3));

        await using var survivor = await store.CrashAsync();

        Assert.Equal(["kept"], await survivor.SearchAsync("logs", "{'query':{'term':{'n':1}}}"));
        var replayed = await survivor.BulkAsync("logs", Put("kept", 5), Put("gone", 6), Put("never", 3), Put("gone", 8));
        Assert.Equal([409, 409, 409, 201], replayed);
    }

    [Fact]
    public async Task Mappings_settings_aliases_and_templates_survive_a_kill()
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /_index_template/events", "{'index_patterns':'events','data_stream':{}}");
        await store.SendAsync("POST /events/_doc", "{'@timestamp':'2024-05-01'}");
        await store.SendAsync("PUT /view-g1", "{'aliases':{'view':{}}}");
        await store.SendAsync("PUT /view-g2/_doc/1", "{'added':true}");
        await store.SendAsync("PUT /view-g2/_mapping", "{'_meta':{'kind':'mv'}}");
        await store.SendAsync("PUT /view-g2/_settings", "{'hidden':true}");
        await store.SendAsync(
            "POST /_aliases", "{'actions':[{'add':{'index':'view-g2','alias':'view'}},{'remove_index':{'index':'view-g1'}}]}");

        await using var survivor = await store.CrashAsync();

        foreach (var request in new[] { "GET /view", "GET /_data_stream", "GET /_index_template", "GET /_resolve/index/*" })
        {
            Assert.Equal((await store.SendAsync(request)).ToJsonString(), (await survivor.SendAsync(request)).ToJsonString());
        }

        Assert.Equal(404, (await survivor.TryAsync("HEAD /view-g1")).Status);
        Assert.Equal(400, (await survivor.TryAsync("POST /events/_doc", "{}")).Status);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(45, 0)]
    [InlineData(1, 4096)]
    public async Task A_torn_last_write_is_dropped_whole_and_the_log_goes_on(int bytesLost, int zerosAdded)
    {
        await using var store = await StartAsync();
        await store.BulkAsync("logs", Put("first", 1));
        await store.BulkAsync("logs", Put("torn", 1), Put("also-torn", 1));
        await store.StopAsync();
        using (var log = File.OpenWrite(store.Files("writes.log").Single()))
        {
            log.SetLength(log.Length - bytesLost);
            log.SetLength(log.Length + zerosAdded);
        }

        await store.OpenAsync();
        await store.BulkAsync("logs", Put("later", 1));
        await using var survivor = await store.CrashAsync();

        Assert.Equal(["first", "later"], await survivor.SearchAsync("logs"));
    }

    [Fact]
    public void A_log_cut_at_any_byte_keeps_exactly_its_whole_records()
    {
        var path = Path.GetTempFileName();
        var ends = new List<long>();
        using (var log = RecordLog.Open(path, out _))
        {
            foreach (var size in new[] { 1, 20, 3 })
            {
                log.Append(new byte[size]);
                ends.Add(log.Length);
            }
        }

        var content = File.ReadAllBytes(path);
        for (var length = 0; length <= content.Length; length++)
        {
            File.WriteAllBytes(path, content[..length]);
            using var log = RecordLog.Open(path, out var records);
            Assert.Equal(ends.Count(end => end <= length), records.Count);
        }

        File.Delete(path);
    }

    [Fact]
    public async Task Damage_before_the_end_of_a_log_is_reported_and_not_skipped()
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /first");
        await store.SendAsync("PUT /second");
        await store.StopAsync();
        Overwrite(store.Files("metadata.log").Single(), position: 40, value: 0);

        var fault = await Assert.ThrowsAsync<IOException>(store.OpenAsync);

        Assert.Contains("metadata.log' is damaged", fault.Message);
    }

    [Fact]
    public async Task Files_of_another_format_version_are_refused_and_left_alone()
    {
        await using var store = await StartAsync();
        await store.BulkAsync("logs", Put("kept", 1));
        await store.StopAsync();
        Overwrite(store.Files("metadata.log").Single(), position: 7, value: 2);

        var fault = await Assert.ThrowsAsync<IOException>(store.OpenAsync);

        Assert.Contains("has format version 2", fault.Message);
        Overwrite(store.Files("metadata.log").Single(), position: 7, value: 1);
        await store.OpenAsync();
        Assert.Equal(["kept"], await store.SearchAsync("logs"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_kill_between_committing_and_emptying_the_log_loses_and_doubles_nothing(bool committedBefore)
    {
        await using var store = await StartAsync();
        await store.BulkAsync("logs", Put("a", 1, LargeSource), Put("b", 1));
        store.Clock.Advance(committedBefore ? Shard.IdleTime : TimeSpan.Zero);
        await store.BulkAsync("logs", Put("c", 1, LargeSource), Delete("b", 2));
        var path = store.Files("writes.log").Single();
        File.Copy(path, path + ".kept");
        store.Clock.Advance(Shard.IdleTime);
        await store.StopAsync();
        Assert.True(new FileInfo(path).Length < 100);
        File.Move(path + ".kept", path, overwrite: true);

        await store.OpenAsync();

        Assert.Equal(["a", "c"], await store.SearchAsync("logs"));
        Assert.Equal(409, (await store.BulkAsync("logs", Put("b", 1))).Single());
        Assert.Equal(4, (int)(await store.SendAsync("PUT /logs/_doc/d", "{}"))["_seq_no"]);
    }

    [Fact]
    public async Task A_document_survives_a_mapping_that_would_now_refuse_it()
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", "{'mappings':{'dynamic':false}}");
        await store.BulkAsync("logs", Put("old", 1, "{'n':'word','other':1}"));
        await store.SendAsync("PUT /logs/_mapping", "{'dynamic':'strict','properties':{'n':{'type':'long'}}}");

        await using var survivor = await store.CrashAsync();

        Assert.Equal("word", (string)(await survivor.SendAsync("GET /logs/_source/old"))["n"]);
    }

    [Fact]
    public async Task The_metadata_log_is_compacted_and_deleted_indices_leave_no_files()
    {
        await using var store = await StartAsync();
        await store.BulkAsync("doomed", Put("a", 1));
        await store.SendAsync("PUT /kept");
        for (var round = 0; round < 12; round++)
        {
            await store.SendAsync("PUT /kept/_mapping", $"{{'_meta':{{'round':{round},'large':{LargeSource}}}}}");
        }

        await store.SendAsync("DELETE /doomed");
        await using var survivor = await store.CrashAsync();

        Assert.Empty(store.Files("writes.log"));
        Assert.InRange(new FileInfo(store.Files("metadata.log").Single()).Length, 0, 2_000_000);
        var indices = (await survivor.SendAsync("GET /_mapping")).AsObject();
        Assert.Equal(11, (int)indices.Single().Value["mappings"]["_meta"]["round"]);
    }

    [Property(Replay = "1,3", MaxTest = 15, StartSize = 30, EndSize = 60)]
    public async Task The_highest_version_wins_whatever_happens_between_writes(
        (Step Step, byte Key, NonNegativeInt Version)[] history)
    {
        await using var store = await StartAsync();
        await store.SendAsync("PUT /logs", "{'settings':{'gc_deletes':'30d'},'mappings':{'dynamic':false}}");
        var newest = new Dictionary<string, (int Version, bool Exists)>();
        foreach (var (step, key, version) in history)
        {
            var id = $"d{key % 5}";
            var wins = !newest.TryGetValue(id, out var known) || version.Get > known.Version;
            if (await TakeAsync(store, step, id, version.Get) is [var status])
            {
                Assert.Equal(wins, status != 409);
                newest[id] = wins ? (version.Get, step != Step.Delete) : known;
            }
        }

        await store.StopAsync();
        await store.OpenAsync();
        var hits = (await store.SendAsync("GET /logs/_search?sort=_id&version=true&_source=false"))["hits"]["hits"].AsArray();
        Assert.Equal(
            newest.Where(entry => entry.Value.Exists).Select(entry => (entry.Key, entry.Value.Version)).Order(),
            hits.Select(hit => ((string)hit["_id"], (int)hit["_version"])));
    }

    private static async Task<int[]> TakeAsync(StoreHarness store, Step step, string id, int version)
    {
        switch (step)
        {
            case Step.Put or Step.PutLarge:
                return await store.BulkAsync("logs", Put(id, version, step == Step.Put ? "{}" : LargeSource));
            case Step.Delete:
                return await store.BulkAsync("logs", Delete(id, version));
            case Step.Refresh:
                await store.SendAsync("POST /logs/_refresh");
                break;
            case Step.Idle:
                store.Clock.Advance(Shard.IdleTime);
                break;
            case Step.Restart:
                await store.StopAsync();
                await store.OpenAsync();
                break;
        }

        return [];
    }

    private static void Overwrite(string path, long position, byte value)
    {
        using var file = File.OpenWrite(path);
        file.Position = position;
        file.WriteByte(value);
    }
}
