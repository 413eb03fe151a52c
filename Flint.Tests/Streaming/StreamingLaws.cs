using System.Text.Json;
using Flint.Tests.Service;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Streaming;

public sealed class StreamingLaws(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Property(MaxTest = 40, Replay = "6,11")]
    public Property A_view_equals_the_batch_query_over_the_rows_that_were_not_late() =>
        Prop.ForAll(GeneratedView.Any.ToArbitrary(), LogRows.Deliveries.ToArbitrary(), async (view, deliveries) =>
        {
            var flint = await StartAsync($"{view.Query("t")} WITH ({view.Options})");
            await DeliverAsync(flint, deliveries);

            var (onTime, late, watermark) = SortOut(view, deliveries);
            flint.Write("on_time/all.json", onTime.Select(row => row.ToString()));
            await flint.SqlAsync($"CREATE TABLE on_time {LogRow.Table} LOCATION '{{dir}}/on_time'");
            var closed = view.Mode == "append" ? $"WHERE stop <= TIMESTAMP '{LogRow.Time(watermark)}'" : "";
            Assert.Equal(
                await flint.RowsAsync($"SELECT * FROM ({view.Query("on_time")}) {closed}"),
                await flint.RowsAsync("SELECT * FROM v"));

            var all = deliveries.SelectMany(files => files).SelectMany(rows => rows).ToList();
            var timeless = view.Windowed ? all.Count(row => view.Keeps(row) && row.Second is null) : 0;
            var counters = (await flint.StatusAsync("v")).Counters;
            Assert.Equal((all.Count, late, timeless), (counters.RowsRead, counters.Late, counters.NoEventTime));
            Assert.Equal(all.Count - late - timeless, counters.RowsProcessed);
            Assert.Equal(late + timeless, (await flint.SqlAsync($"SHOW DEAD LETTERS FOR {flint.IndexName("v")}")).Rows.Length);
            Assert.Equal(
                [0, 0, 0],
                (await flint.SqlAsync("VERIFY MATERIALIZED VIEW v")).Rows[0].EnumerateArray()
                    .Skip(1)
                    .Select(count => count.GetInt32()));
        });

    [Property(MaxTest = 10, Replay = "3,5")]
    public Property A_row_counts_in_each_of_its_hopping_windows_that_is_still_open() =>
        Prop.ForAll(LogRows.Deliveries.ToArbitrary(), async deliveries =>
        {
            var flint = await StartAsync("""
                SELECT window.end AS stop, count(*) AS n FROM t GROUP BY HOP(time, '60 seconds', '20 seconds')
                WITH (incremental_refresh = true, output_mode = 'update', watermark_delay = '0 seconds')
                """);
            await DeliverAsync(flint, deliveries);

            var counts = new Dictionary<int, int>();
            var watermark = int.MinValue;
            foreach (var seconds in deliveries.Select(
                files => files.SelectMany(rows => rows).Select(row => row.Second).OfType<int>().ToList()))
            {
                var ends = seconds.SelectMany(second => Enumerable.Range(0, 3).Select(hop => WindowEnd(second, 20) + (20 * hop)));
                foreach (var end in ends.Where(end => end > watermark))
                {
                    counts[end] = counts.GetValueOrDefault(end) + 1;
                }

                watermark = seconds.Append(watermark).Max();
            }

            var expected = counts.Select(window => $"[\"{LogRow.Time(window.Key)}\",{window.Value}]");
            Assert.Equal(expected.Order(StringComparer.Ordinal), await flint.RowsAsync("SELECT * FROM v"));
        });

    [Property(MaxTest = 12, Replay = "8,13")]
    public Property Neither_batch_boundaries_nor_disorder_within_the_delay_change_a_view()
    {
        // Sorting by time plus a jitter below the delay gives an order of arrival in which no row can be late.
        var arrivals =
            from rows in LogRows.Near(150, 150).ArrayOf(24)
            from jitters in Gen.Choose(0, GeneratedView.DelaySeconds).ArrayOf(24)
            from size in Gen.Choose(1, 12)
            select rows.Zip(jitters)
                .OrderBy(pair => pair.First.Second + pair.Second)
                .Select(pair => pair.First)
                .Chunk(size)
                .ToArray();

        return Prop.ForAll(GeneratedView.Any.ToArbitrary(), arrivals.ToArbitrary(), async (view, files) =>
        {
            var piecemeal = await StartAsync($"{view.Query("t")} WITH ({view.Options})");
            await DeliverAsync(piecemeal, [.. files.Select(file => new[] { file })]);
            var documents = await piecemeal.DocumentsAsync("v");

            var atOnce = await StartAsync($"{view.Query("t")} WITH ({view.Options})");
            await DeliverAsync(atOnce, [[[.. files.SelectMany(rows => rows).OrderBy(row => row.Second)]]]);

            Assert.Equal(await atOnce.DocumentsAsync("v"), documents);
        });
    }

    [Property(MaxTest = 10, Replay = "2,9")]
    public Property A_view_without_aggregates_holds_each_row_once_however_it_is_batched() =>
        Prop.ForAll(LogRows.Deliveries.ToArbitrary(), Gen.Choose(1, 3).ToArbitrary(), async (deliveries, filesPerBatch) =>
        {
            var flint = await StartAsync($$$"""
                SELECT host, n FROM t
                WITH (incremental_refresh = true, extra_options = '{"t": {"maxFilesPerTrigger": "{{{filesPerBatch}}}"}}')
                """);
            await DeliverAsync(flint, deliveries);

            var expected = deliveries.SelectMany(files => files).SelectMany(rows => rows).Select(row => (row.Host, row.N));
            var actual = (await flint.SqlAsync("SELECT * FROM v")).Rows.Select(
                row => (row[0].GetString(), row[1].Deserialize<int?>()));
            Assert.Equal(expected.Order(), actual.Order());
        });

    private static int WindowEnd(int second, int size) => ((int)Math.Floor(second / (double)size) + 1) * size;

    private static (List<LogRow> OnTime, int Late, int Watermark) SortOut(GeneratedView view, LogRow[][][] deliveries)
    {
        var (onTime, late, watermark) = (new List<LogRow>(), 0, -100_000);
        foreach (var rows in deliveries.Select(files => files.SelectMany(file => file).Where(view.Keeps).ToList()))
        {
            var isLate = rows.ToLookup(
                row => view.HasLateRows
                    && row.Second is { } second
                    && WindowEnd(second, GeneratedView.WindowSeconds) <= watermark);
            onTime.AddRange(isLate[false]);
            late += isLate[true].Count();
            watermark = rows.Select(row => row.Second - GeneratedView.DelaySeconds).Append(watermark).Max().Value;
        }

        return (onTime, late, watermark);
    }

    private static async Task DeliverAsync(TestFlint flint, LogRow[][][] deliveries)
    {
        foreach (var (delivery, files) in deliveries.Index())
        {
            foreach (var (file, rows) in files.Index())
            {
                flint.Write($"t/{delivery}-{file}.json", rows.Select(row => row.ToString()));
            }

            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }
    }

    private async Task<TestFlint> StartAsync(string view)
    {
        var flint = await shared.InNewDatabaseAsync();
        Directory.CreateDirectory(Path.Combine(flint.Folder, "t"));
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {view}");
        return flint;
    }
}
