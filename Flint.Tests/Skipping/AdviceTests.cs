using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

public sealed class AdviceTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Fact]
    public async Task A_sample_chooses_by_cardinality_and_clustering_where_types_alone_would_not()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync("""
            CREATE TABLE t (status INT, time TIMESTAMP, id BIGINT, req STRUCT<ms: DOUBLE>,
                tags ARRAY<INT>, unused STRING, zone INT)
            USING json PARTITIONED BY (zone) LOCATION '{dir}/t'
            """);
        Assert.Equal(
            ["status MIN_MAX", "time BLOOM_FILTER", "id MIN_MAX", "unused BLOOM_FILTER", "zone PARTITION"],
            await AdviceAsync(flint));

        foreach (var file in Enumerable.Range(0, 4))
        {
            flint.Write($"t/zone={file}/a.json", Enumerable.Range(0, 300).Select(row =>
                $$"""{"status":{{row % 3}},"time":{{(file * 1000) + row}},"id":{{(row * 4) + file}},"req":{"ms":{{row}}} }"""));
        }

        Assert.Equal(
            ["status VALUE_SET", "time MIN_MAX", "id BLOOM_FILTER", "req.ms MIN_MAX", "unused BLOOM_FILTER", "zone PARTITION"],
            await AdviceAsync(flint));
        Assert.Contains(
            "about 25% of the sampled files", (await flint.SqlAsync("ANALYZE SKIPPING INDEX ON t")).Rows[1][3].GetString());
    }

    [Fact]
    public async Task Without_data_the_rows_are_those_of_Flint()
    {
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync("""
            CREATE TABLE t (n SMALLINT, code CHAR(2), x DOUBLE, req STRUCT<port: INT>, zone TINYINT)
            USING json PARTITIONED BY (zone) LOCATION '{dir}/t'
            """);

        Assert.Equal(
            [
                """["code","string","BLOOM_FILTER","BLOOM_FILTER data structure is recommended for StringType columns"]""",
                """["n","short","MIN_MAX","MIN_MAX data structure is recommended for ShortType columns"]""",
                """["zone","byte","PARTITION","PARTITION data structure is recommended for partition columns"]""",
            ],
            await flint.RowsAsync("ANALYZE SKIPPING INDEX ON t"));
    }

    private static async Task<IEnumerable<string>> AdviceAsync(TestFlint flint) =>
        (await flint.SqlAsync("ANALYZE SKIPPING INDEX ON t")).Rows.Select(row => $"{row[0]} {row[2]}");
}
