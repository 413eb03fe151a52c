using System.Text;
using Flint.Streams.Batches.Documents;
using Flint.Tests.Service;

namespace Flint.Tests.Streaming;

public sealed class DocumentIdTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [InlineData("SELECT host, minute(window.start) AS n FROM t GROUP BY host, TUMBLE(time, '1 minute')", 10)]
    [InlineData("SELECT host, explode(sequence(1, 12)) AS n FROM t", 12)]
    [InlineData("SELECT host, minute(time) AS n FROM t", 11)]
    public async Task The_last_of_a_batchs_rows_that_share_an_id_wins(string query, int expected)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/1.json", Enumerable.Range(0, 12).Select(minute => new LogRow(minute * 60, "a", 1).ToString()));
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"""
            CREATE MATERIALIZED VIEW v AS {query}
            WITH (incremental_refresh = true, watermark_delay = '0 seconds', id_expression = 'host')
            """);

        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        Assert.Equal([$"[\"a\",{expected}]"], await flint.RowsAsync("SELECT * FROM v"));
    }

    [Fact]
    public void Default_ids_are_those_that_stored_indexes_hold()
    {
        var ids = new DocumentIds();
        var prefix = DocumentIds.PrefixOf("spark_catalog.default.t", "incarnation");

        string[] made =
        [
            Encoding.UTF8.GetString(ids.OfPosition(prefix, 42, [])),
            Encoding.UTF8.GetString(ids.OfPosition(prefix, 42, "1"u8)),
            Encoding.UTF8.GetString(ids.OfGroup("[\"a\"]"u8, [])),
            Encoding.UTF8.GetString(ids.OfContent("{}"u8, 2)),
        ];

        string[] stored =
        [
            "rU12v4v2GntNk2AAZ2oNqQ.42",
            "rU12v4v2GntNk2AAZ2oNqQ.42.3zznhNhWM01lzSUCj5jxWA",
            "lkkDSMDBI8pfrty7Nt1Jig",
            "3HBI-Ph0f1YTSc3hJ3BcFg.2",
        ];
        Assert.Equal(stored, made);
    }
}
