using Flint.Streams.Batches.Evaluation;
using Flint.Tests.Service;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Streaming;

public sealed class LargeStateTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const int Files = 20;

    // Each row stands for 12,000 groups, of which few pass HAVING.
    private const string Query = """
        SELECT window.start AS minute, k, sum(n) AS total FROM (SELECT *, explode(sequence(1, 12000)) AS k FROM t)
        GROUP BY TUMBLE(time, '1 minute'), k HAVING max(k) % 4000 = 0
        """;

    [Theory]
    [InlineData("append", Files)]
    [InlineData("update", Files + 1)]
    public async Task Windows_spread_over_many_large_state_files_get_all_their_partials(string mode, int minutes)
    {
        var flint = await shared.InNewDatabaseAsync();
        for (var file = 0; file < Files; file++)
        {
            string[] aboutTheFirstWindow = file == Files - 2 ? [Row(0, 1000)] : [];
            flint.Write($"t/{file:D2}.json", [Row(file, file + 1), Row(file + 1, 100), .. aboutTheFirstWindow]);
        }

        await flint.SqlAsync("CREATE TABLE t (time TIMESTAMP, n INT) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync($$$"""
            CREATE MATERIALIZED VIEW v AS {{{Query}}} WITH (incremental_refresh = true, output_mode = '{{{mode}}}',
                watermark_delay = '0 seconds', extra_options = '{"t": {"maxFilesPerTrigger": "1"}}')
            """);
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        var expected = await flint.RowsAsync($"SELECT * FROM ({Query}) WHERE minute(minute) < {minutes}");
        Assert.Equal(3 * minutes, expected.Length);
        Assert.Equal(expected, await flint.RowsAsync("SELECT * FROM v"));
    }

    [Property(Replay = "1,3")]
    public void Every_window_is_in_exactly_one_range(PositiveInt[] sizes)
    {
        var windows = sizes.Select((size, place) => (End: 60L * place, Rows: size.Get * 5000L)).ToList();
        var ranges = WindowRange.Cut(windows);
        Assert.All(
            windows, window => Assert.Single(ranges, range => range.FirstEnd <= window.End && window.End <= range.LastEnd));
    }

    private static string Row(int minute, int n) => $$"""{"time": "2024-03-01T00:{{minute:D2}}:00Z", "n": {{n}}}""";
}
