using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Sources;

/// <summary>Indexes over Kafka, through the whole service.</summary>
public sealed class KafkaIndexTests(SharedFlint shared) : IClassFixture<SharedFlint>, IDisposable
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";

    private readonly KafkaBroker _kafka = new(ownCluster: true);

    public void Dispose() => _kafka.Dispose();

    [Fact]
    public async Task Windows_close_although_a_partition_is_silent_and_its_return_does_not_move_the_watermark_back()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync(At("00:10"), partition: 0);
        await _kafka.SendAsync(At("00:20"), partition: 1);
        await _kafka.SendAsync(At("05:00"), partition: 0);
        await CreateTableAsync(flint, "startingOffsets 'earliest', partitionIdleTimeout '1 second'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT hour(window.start) AS h, count(*) AS n FROM t GROUP BY TUMBLE(time, '1 hour')
            WITH (auto_refresh = true, watermark_delay = '0 seconds')
            """);
        await TestFlint.EventuallyAsync(async () =>
        {
            Assert.Equal(["""{"h":0,"n":2}"""], (await flint.DocumentsAsync("v")).Values);
            Assert.Equal(5, (await flint.StatusAsync("v")).Watermark?.Hour);
        });

        await _kafka.SendAsync(At("00:30"), partition: 1);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(1, (await flint.StatusAsync("v")).Counters.Late));
        Assert.Equal(5, (await flint.StatusAsync("v")).Watermark?.Hour);
        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
    }

    [Fact]
    public async Task A_busy_partition_whose_rows_are_all_filtered_out_does_not_hold_the_watermark_for_ever()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync(At("05:00"), partition: 0);
        await CreateTableAsync(flint, "startingOffsets 'earliest', partitionIdleTimeout '100 milliseconds'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT count(*) AS n FROM t WHERE hour(time) > 0 GROUP BY TUMBLE(time, '1 hour')
            WITH (incremental_refresh = true, watermark_delay = '0 seconds')
            """);

        await TestFlint.EventuallyAsync(async () =>
        {
            await _kafka.SendAsync(At("00:10"), partition: 1);
            await flint.SqlAsync(Refresh);
            Assert.Equal(5, (await flint.StatusAsync("v")).Watermark?.Hour);
        });
    }

    [Fact]
    public async Task A_rebuild_starts_where_the_index_did_or_with_what_has_not_expired()
    {
        const string View =
            "MATERIALIZED VIEW v AS SELECT hour(time) AS h FROM t WITH (incremental_refresh = true, max_bad_row_ratio = 1)";
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync(At("01:00"));
        await CreateTableAsync(flint, "startingOffsets 'latest'");
        await flint.SqlAsync($"CREATE {View}");
        await _kafka.SendAsync(At("02:00"));

        await flint.SqlAsync($"CREATE OR REPLACE {View}");
        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT * FROM v"));

        await _kafka.OverflowAsync();
        await _kafka.SendAsync(At("03:00"));
        await flint.SqlAsync($"{Refresh} FULL");
        Assert.Equal(["[3]"], await flint.RowsAsync("SELECT * FROM v WHERE h IS NOT NULL"));
    }

    [Fact]
    public async Task A_partition_that_lags_holds_the_watermark_so_that_its_rows_are_not_late()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync(At("00:10"), partition: 0);
        await _kafka.SendAsync(At("00:20"), partition: 1);
        await _kafka.SendAsync(At("05:00"), partition: 0);
        await CreateTableAsync(flint, "startingOffsets 'earliest', partitionIdleTimeout '1 hour'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT count(*) AS n FROM t GROUP BY TUMBLE(time, '1 hour')
            WITH (auto_refresh = true, watermark_delay = '0 seconds', output_mode = 'update')
            """);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(3, (await flint.StatusAsync("v")).Counters.RowsRead));

        await _kafka.SendAsync(At("00:30"), partition: 1);
        await TestFlint.EventuallyAsync(async () => Assert.Equal(4, (await flint.StatusAsync("v")).Counters.RowsProcessed));
        await flint.SqlAsync("DROP MATERIALIZED VIEW v");
    }

    [Fact]
    public async Task A_job_that_starts_at_latest_and_restarts_before_any_input_gets_what_was_sent_while_it_was_down()
    {
        await using var flint = await TestFlint.StartAsync();
        await _kafka.SendAsync("""{"id":1}""");
        await CreateTableAsync(flint, "startingOffsets 'latest'");
        await flint.SqlAsync("CREATE INDEX ix ON t (id) WITH (auto_refresh = true)");
        await flint.CrashAsync(whileDown: () => _kafka.SendAsync("""{"id":2}""").GetAwaiter().GetResult());

        await TestFlint.EventuallyAsync(
            async () => Assert.Equal(["""{"id":2}"""], (await flint.DocumentsAsync("t_ix_index")).Values));
    }

    [Fact]
    public async Task A_newer_record_of_a_key_wins_although_it_has_a_lower_offset_on_another_partition()
    {
        var flint = await KeyedViewAsync(await shared.InNewDatabaseAsync(), "SELECT key, name FROM t", id: "key");
        foreach (var name in new[] { "first", "second", "third" })
        {
            await _kafka.SendAsync($$"""{"name":"{{name}}"}""", partition: 3, key: "k");
        }

        await flint.SqlAsync(Refresh);
        Assert.Equal(["""["k","third"]"""], await flint.RowsAsync("SELECT * FROM v"));

        await _kafka.SendAsync("""{"name":"moved"}""", partition: 0, key: "k");
        await flint.SqlAsync(Refresh);
        Assert.Equal(["""["k","moved"]"""], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public async Task A_key_written_and_deleted_in_one_batch_leaves_no_document_although_requests_are_retried()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var flint = await KeyedViewAsync(proxied.Flint, "SELECT key, name FROM t", id: "key");
        (string Key, string? Name)[] records =
            [("gone", "a"), ("back", "a"), ("gone", null), ("back", null), ("new", null), ("back", "b")];
        foreach (var (key, name) in records)
        {
            await _kafka.SendAsync(name is null ? null : $$"""{"name":"{{name}}"}""", key: key);
        }

        proxied.Proxy.FailNext(ProxyFaults.LoseReply, times: 3, request => request.IsBulk);
        await flint.SqlAsync(Refresh);

        var status = await flint.StatusAsync("v");
        Assert.Equal(["""["back","b"]"""], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Equal((6, 0, null), (status.Counters.RowsRead, status.Counters.DeadLetters, status.LastError));
    }

    [Theory]
    [InlineData("SELECT id FROM t", "id", "1")]
    [InlineData("SELECT id FROM t", "concat('order-', id)", """{"id":1}""")]
    [InlineData("SELECT key, id FROM t WHERE id > 0", "key", "one")]
    [InlineData("SELECT key, id FROM t WHERE id > 0", "upper(key)", "one")]
    [InlineData("SELECT id FROM t WHERE name = 'x'", "concat('order-', id)", """{"id":1}""")]
    [InlineData("SELECT id FROM t", "concat_ws('-', id)", "1")]
    [InlineData("SELECT id, coalesce(name, raise_error('nameless')) AS name FROM t", "id", "1")]
    [InlineData("SELECT key, id FROM t JOIN names USING (name) WHERE rank = 1", "upper(key)", "one")]
    public async Task A_tombstone_deletes_the_document_of_its_key(string query, string id, string key)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("names.csv", "x,1");
        await flint.SqlAsync("CREATE TABLE names (name STRING, rank INT) USING csv LOCATION '{dir}'");
        await KeyedViewAsync(flint, query, id);
        await _kafka.SendAsync("""{"id":1,"name":"x"}""", key: key);
        await _kafka.SendAsync("""{"id":2,"name":"x"}""", key: "2");
        await flint.SqlAsync(Refresh);
        await _kafka.SendAsync(null, key: key);
        await _kafka.SendAsync(null, key: "");
        await flint.SqlAsync(Refresh);

        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT id FROM v"));
        Assert.Equal(0, (await flint.StatusAsync("v")).Counters.DeadLetters);
    }

    [Fact]
    public async Task Expired_offsets_are_named_in_the_status_and_the_index_goes_on_once_the_loss_is_accepted()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync("""{"id":1}""");
        await CreateTableAsync(flint, "startingOffsets 'earliest'");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT id FROM t WHERE id > 0 WITH (incremental_refresh = true)");
        await _kafka.OverflowAsync();
        await _kafka.SendAsync("""{"id":2}""");

        var gap = $@"Offsets 0 to \d+ of {_kafka.Topic}-0 expired";
        Assert.Matches(gap, (await flint.RefusalAsync(Refresh)).Message);
        Assert.Matches(gap, (await flint.StatusAsync("v")).LastError);

        await flint.SqlAsync("DROP TABLE t");
        await CreateTableAsync(flint, "startingOffsets 'earliest', failOnDataLoss 'false'");
        await flint.SqlAsync(Refresh);
        Assert.Equal(["[2]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Matches(gap, Assert.Single((await flint.StatusAsync("v")).Notices));
    }

    [Fact]
    public async Task A_recreated_topic_is_named_in_the_status_and_its_records_overwrite_no_document()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync("""{"id":1}""");
        await _kafka.SendAsync("""{"id":2}""");
        await CreateTableAsync(flint, "startingOffsets 'earliest'");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT id FROM t WITH (incremental_refresh = true)");
        await flint.SqlAsync(Refresh);

        using var recreated = new KafkaBroker(ownCluster: true) { Topic = _kafka.Topic };
        await recreated.SendAsync("""{"id":3}""");
        await flint.SqlAsync("DROP TABLE t");
        await CreateTableAsync(flint, "failOnDataLoss 'false'", recreated);
        await flint.SqlAsync(Refresh);

        Assert.Equal(["[1]", "[2]", "[3]"], await flint.RowsAsync("SELECT * FROM v"));
        Assert.Matches("was recreated.*from offset 2", Assert.Single((await flint.StatusAsync("v")).Notices));
    }

    [Fact]
    public async Task A_broken_record_is_a_dead_letter_with_its_partition_and_offset()
    {
        var flint = await KeyedViewAsync(await shared.InNewDatabaseAsync(), "SELECT id FROM t", id: "id");
        await _kafka.SendAsync("""{"id":1}""", partition: 2);
        await _kafka.SendAsync("not json", partition: 2);
        await flint.SqlAsync(Refresh);

        var letter = Assert.Single(await flint.RowsAsync($"SHOW DEAD LETTERS FOR {flint.IndexName("v")}"));
        Assert.Contains($"\"{_kafka.Topic}-2\",1,", letter);
        Assert.Contains("not json", letter);
    }

    [Fact]
    public async Task A_query_written_for_spark_reads_raw_records()
    {
        var flint = await shared.InNewDatabaseAsync();
        await _kafka.SendAsync("""{"id":7}""", partition: 1, key: "k");
        await flint.SqlAsync(
            $"CREATE TABLE t USING kafka OPTIONS ('kafka.bootstrap.servers' '{_kafka.Servers}', subscribe '{_kafka.Topic}')");

        Assert.Equal(["""["k",7,1,0]"""], await flint.RowsAsync(
            "SELECT CAST(key AS STRING), from_json(CAST(value AS STRING), 'id INT').id, partition, offset FROM t"));
    }

    private static string At(string time) => $$"""{"time":"2024-03-01T{{time}}:00Z"}""";

    private Task CreateTableAsync(TestFlint flint, string options, KafkaBroker? kafka = null) => flint.SqlAsync($"""
        CREATE TABLE t (id INT, name STRING, time TIMESTAMP) USING kafka
        OPTIONS (kafka.bootstrap.servers '{(kafka ?? _kafka).Servers}', subscribe '{_kafka.Topic}', {options})
        """);

    private async Task<TestFlint> KeyedViewAsync(TestFlint flint, string query, string id)
    {
        await CreateTableAsync(flint, "startingOffsets 'earliest'");
        await flint.SqlAsync(
            $"""CREATE MATERIALIZED VIEW v AS {query} WITH (incremental_refresh = true, id_expression = "{id}")""");
        return flint;
    }
}
