using System.Text.Json;
using Flint.Tests.Service;
using Flint.Tests.Streaming;

namespace Flint.Tests.RealOpenSearch;

[Collection(nameof(RealNode))]
public sealed class OutageTests(RealNode node)
{
    private const int RowsPerFile = 200;
    private const string Windows =
        "SELECT window.start AS minute, host, sum(n) AS total, count(*) AS c FROM logs GROUP BY TUMBLE(time, '1 minute'), host";

    private static readonly (string Sql, string Name)[] Indexes =
    [
        ("SKIPPING INDEX ON logs", "logs_skipping_index"),
        ("INDEX rows ON logs", "logs_rows_index"),
        ("MATERIALIZED VIEW minutes", "minutes"),
    ];

    private int _files;

    [SkippableFact]
    public async Task Indexes_of_every_kind_are_exact_after_Flint_has_crashed_and_the_node_was_killed()
    {
        await using var flint = await node.StartFlintAsync();
        Deliver(flint);
        await flint.SqlAsync("CREATE TABLE logs (time TIMESTAMP, host STRING, n INT) USING json "
            + "OPTIONS (maxFilesPerTrigger '1') LOCATION '{dir}/logs'");
        await flint.SqlAsync("CREATE SKIPPING INDEX ON logs (n MIN_MAX, host BLOOM_FILTER) WITH (auto_refresh = true)");
        await flint.SqlAsync("CREATE INDEX rows ON logs (time, host, n) WITH (auto_refresh = true)");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW minutes AS {Windows} "
            + "WITH (auto_refresh = true, watermark_delay = '1 hour', output_mode = 'update')");

        await DeliverAndWaitForABatchAsync(flint);
        await flint.CrashAsync();
        await DeliverAndWaitForABatchAsync(flint);
        await node.WhileKilledAsync(() =>
        {
            Deliver(flint);
            return TestFlint.EventuallyAsync(
                async () => Assert.Contains("Cannot reach OpenSearch", (await flint.StatusAsync("minutes")).LastError));
        });

        foreach (var (sql, name) in Indexes)
        {
            await TestFlint.EventuallyAsync(async () => Assert.Equal(_files * RowsPerFile, await RowsReadAsync(flint, name)));
            var documents = (await flint.DocumentsAsync(name)).Count;
            Assert.Equal([$"[{documents},0,0,0]"], await flint.RowsAsync($"VERIFY {sql}"));
        }

        Assert.Equal(_files, (await flint.DocumentsAsync("logs_skipping_index")).Count);
        Assert.Equal(_files * RowsPerFile, (await flint.DocumentsAsync("logs_rows_index")).Count);
        Assert.Equal(await flint.RowsAsync(Windows), await flint.RowsAsync("SELECT * FROM minutes"));
    }

    private static async Task<long> RowsReadAsync(TestFlint flint, string index) =>
        (await flint.StatusAsync(index)).Counters.RowsRead;

    /// <summary>Ends with most of the delivery still to be written.</summary>
    private async Task DeliverAndWaitForABatchAsync(TestFlint flint)
    {
        var before = await RowsReadAsync(flint, "logs_rows_index");
        Deliver(flint);
        await TestFlint.EventuallyAsync(async () => Assert.True(await RowsReadAsync(flint, "logs_rows_index") > before));
    }

    private void Deliver(TestFlint flint)
    {
        for (var last = _files + 5; _files < last; _files++)
        {
            flint.Write($"logs/{_files:d3}.json", Enumerable.Range(0, RowsPerFile).Select(row => JsonSerializer.Serialize(
                new { time = LogRow.Time((_files * 30) + row), host = $"h{row % 7}", n = row % 50 })));
        }
    }
}
