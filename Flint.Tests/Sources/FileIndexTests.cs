using Flint.Tests.Service;

namespace Flint.Tests.Sources;

/// <summary>Indexes over local files, through the whole service.</summary>
public sealed class FileIndexTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Table = "CREATE TABLE t (id INT) USING json LOCATION '{dir}'";

    [Fact]
    public async Task Running_jobs_count_each_line_of_a_log_that_rotates_while_they_read_it()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE INDEX ix ON t (id) WITH (auto_refresh = true)");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW total AS SELECT count(*) AS n, sum(id) AS ids FROM t
            WITH (auto_refresh = true, output_mode = 'complete')
            """);

        var log = Path.Join(flint.Folder, "app.log");
        for (var id = 1; id <= 200; id++)
        {
            // Each line comes in two writes, so that a reader may meet half of it.
            await File.AppendAllTextAsync(log, """{"id":""");
            await Task.Delay(2);
            await File.AppendAllTextAsync(log, $"{id}}}\n");
            if (id % 40 == 20)
            {
                File.Move(log, $"{log}.{id}");
            }
        }

        await TestFlint.EventuallyAsync(async () =>
        {
            Assert.Equal(["""{"n":200,"ids":20100}"""], (await flint.DocumentsAsync("total")).Values);
            Assert.Equal(200, (await flint.DocumentsAsync("t_ix_index")).Values.Distinct().Count());
        });
        Assert.Equal(200, (await flint.DocumentsAsync("t_ix_index")).Count);
        Assert.Equal(0, (await flint.StatusAsync("total")).Counters.DeadLetters);
    }

    [Fact]
    public async Task A_batch_that_a_crash_left_open_is_finished_from_its_rotated_and_compressed_file()
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var flint = proxied.Flint;
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE INDEX ix ON t (id) WITH (incremental_refresh = true)");
        var log = flint.Write("app.log", Ids(1, 8));
        Assert.True(await proxied.CrashAtAsync("REFRESH INDEX ix ON t", request: 1, applied: true, request => request.IsBulk));

        await flint.CrashAsync(whileDown: () =>
        {
            File.WriteAllBytes($"{log}.1.gz", SourceBench.Gzip(string.Join('\n', Ids(1, 9)) + "\n"));
            File.Delete(log);
            flint.Write("app.log", Ids(10, 1));
        });
        await flint.SqlAsync("REFRESH INDEX ix ON t");

        Assert.Equal(Ids(1, 10).Order(), (await flint.DocumentsAsync("t_ix_index")).Values.Order());
        Assert.Equal(10, (await flint.StatusAsync("t_ix_index")).Counters.RowsRead);
    }

    [Fact]
    public async Task A_file_with_an_older_modification_time_is_indexed_once()
    {
        var flint = await IndexedAsync();
        File.SetLastWriteTimeUtc(flint.Write("0.json", Ids(2, 1)), new DateTime(1999, 1, 1));
        await flint.SqlAsync("REFRESH INDEX ix ON t");
        await flint.SqlAsync("REFRESH INDEX ix ON t");

        Assert.Equal(Ids(1, 2), (await flint.DocumentsAsync("t_ix_index")).Values.Order());
    }

    [Fact]
    public async Task A_file_delivered_again_under_its_old_name_is_in_the_status_and_overwrites_no_document()
    {
        var flint = await IndexedAsync();
        flint.Write("a.json", Ids(2, 1));
        await flint.SqlAsync("REFRESH INDEX ix ON t");

        Assert.Matches("replaced.*a.json", Assert.Single((await flint.StatusAsync("t_ix_index")).Notices));
        Assert.Equal(Ids(1, 2), (await flint.DocumentsAsync("t_ix_index")).Values.Order());
    }

    [Fact]
    public async Task An_unfinished_last_line_shows_as_pending()
    {
        var flint = await IndexedAsync();
        await File.AppendAllTextAsync(Path.Join(flint.Folder, "a.json"), """{"id":2""");
        await flint.SqlAsync("REFRESH INDEX ix ON t");

        var status = await flint.StatusAsync("t_ix_index");
        Assert.Equal((7, 1), (status.PendingBytes, status.Counters.RowsRead));
    }

    private static IEnumerable<string> Ids(int first, int count) =>
        Enumerable.Range(first, count).Select(id => $$"""{"id":{{id}}}""");

    private async Task<TestFlint> IndexedAsync()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("a.json", Ids(1, 1));
        await flint.SqlAsync(Table);
        await flint.SqlAsync("CREATE INDEX ix ON t (id) WITH (incremental_refresh = true)");
        await flint.SqlAsync("REFRESH INDEX ix ON t");
        return flint;
    }
}
