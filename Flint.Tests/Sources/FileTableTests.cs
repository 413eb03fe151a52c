using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Planning;

namespace Flint.Tests.Sources;

public sealed class FileTableTests : IDisposable
{
    private readonly SourceBench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task Columns_and_partitions_are_inferred_from_all_files()
    {
        _bench.Write("day=2024-03-01/shard=1/zone=a%2Fb/a.json", """{"id":1}""");
        _bench.Write("day=2024-03-02/shard=20/zone=__HIVE_DEFAULT_PARTITION__/a.json", """{"id":2,"name":"red"}""");
        var reader = await _bench.ReaderAsync(SourceBench.Declare("json", null, "", $"PATH=file://{_bench.Folder}/"));

        Assert.Equal("id bigint, name string, day date, shard int, zone string", Describe(reader.Table));
        Assert.Equal(_bench.Folder, reader.Table.Location);
        Assert.Equal(["1|NULL|2024-03-01|1|a/b", "2|red|2024-03-02|20|NULL"], await reader.QueryAsync());
    }

    [Fact]
    public async Task A_declared_column_that_every_file_has_a_folder_for_is_a_partition()
    {
        _bench.Write("zone=a/a.csv", "1\n");
        var reader = await _bench.ReaderAsync(SourceBench.Declare("csv", _bench.Folder, "zone STRING, id INT"));
        Assert.Equal(["1|a"], await reader.QueryAsync());
    }

    [Fact]
    public async Task A_file_outside_the_partitions_is_named_in_a_warning()
    {
        _bench.Write("stray.json", """{"id":1}""");
        var reader = await _bench.ReaderAsync(Partitioned("json"));

        Assert.Empty(await reader.QueryAsync());
        Assert.Matches("name=value.*stray.json", reader.Notices);
    }

    [Theory]
    [InlineData("hdfs://namenode/logs", "id INT", "", "Mount it.*S3")]
    [InlineData("gs://bucket/logs", "id INT", "", "does not read gs:")]
    [InlineData("s3://", "id INT", "", "s3://bucket/prefix")]
    [InlineData(null, "id INT", "", "LOCATION")]
    [InlineData("{0}", "id INT", "path=elsewhere", "only one")]
    [InlineData("{0}/[ab", "id INT", "", "never closes")]
    [InlineData("{0}", "id INT", "recursiveFileLookup=yes", "true or false")]
    [InlineData("{0}", "id INT", "maxFilesPerTrigger=0", "above 0")]
    [InlineData("{0}", "", "", "no rows.*List them")]
    public async Task A_wrong_table_is_refused_with_the_remedy(string? location, string columns, string option, string expected)
    {
        var declared = SourceBench.Declare(
            "json", location?.Replace("{0}", _bench.Folder), columns, option == "" ? [] : [option]);
        Assert.Matches(expected, (await Assert.ThrowsAsync<FlintException>(() => _bench.DefineAsync(declared))).Message);
    }

    [Theory]
    [InlineData("json")]
    [InlineData("csv")]
    [InlineData("parquet")]
    public async Task Insert_adds_a_file_to_each_partition_whatever_its_value(string format)
    {
        var reader = await _bench.ReaderAsync(Partitioned(format));
        await InsertAsync(reader, "(1, '../up'), (2, NULL), (3, 'it''s 100%'), (4, '../up')");

        Assert.Equal(["1|../up", "2|NULL", "3|it's 100%", "4|../up"], await reader.QueryAsync());
        Assert.Equal(3, Directory.GetFiles(_bench.Folder, "*", SearchOption.AllDirectories).Length);
    }

    [Theory]
    [InlineData("static", null, new[] { "3|a" })]
    [InlineData("static", "a", new[] { "2|b", "3|a" })]
    [InlineData("dynamic", null, new[] { "2|b", "3|a" })]
    public async Task Overwrite_replaces_the_partitions_that_spark_would(string mode, string? zone, string[] expected)
    {
        var reader = await _bench.ReaderAsync(Partitioned("json", $"partitionOverwriteMode={mode}"));
        await InsertAsync(reader, "(1, 'a'), (2, 'b')");
        await InsertAsync(reader, "(3, 'a')", overwrite: true, zone);

        Assert.Equal(expected, await reader.QueryAsync());
    }

    [Fact]
    public async Task An_overwrite_whose_query_fails_changes_nothing()
    {
        var reader = await _bench.ReaderAsync(Partitioned("json"));
        await InsertAsync(reader, "(1, 'a')");
        await Assert.ThrowsAnyAsync<FlintException>(() => InsertAsync(reader, "(CAST('x' AS INT), 'a')", overwrite: true));

        Assert.Equal(["1|a"], await reader.QueryAsync());
    }

    [Theory]
    [InlineData("a.json", "recursiveFileLookup=false")]
    [InlineData("*.json", "recursiveFileLookup=false")]
    [InlineData("", "pathGlobFilter=*.log")]
    public async Task Insert_is_refused_where_the_table_would_not_show_the_new_file(string glob, string option)
    {
        _bench.Write("a.json", "{}");
        var reader = await _bench.ReaderAsync(SourceBench.Declare("json", _bench.PathOf(glob), "id INT, zone STRING", option));

        Assert.Equal(
            "UNSUPPORTED_INSERT", (await Assert.ThrowsAsync<FlintException>(() => InsertAsync(reader, "(1, 'a')"))).Code);
        Assert.Single(Directory.GetFileSystemEntries(_bench.Folder));
    }

    private static string Describe(TableDefinition table) =>
        string.Join(", ", table.Columns.Select(column => $"{column.Name} {column.Type}"));

    private TableDefinition Partitioned(string format, params string[] options) =>
        SourceBench.Declare(format, _bench.Folder, "zone STRING, id INT", options) with { PartitionedBy = ["ZONE"] };

    private async Task InsertAsync(TableReader into, string values, bool overwrite = false, string? zone = null)
    {
        using var session = SourceBench.Engine.OpenSession();
        var plan = new QueryPlan($"SELECT * FROM (VALUES {values}) AS given(o0, o1)", into.Table.Columns, []);
        await _bench.Sources.InsertAsync(into.Table, session, plan, overwrite, [new("zone", zone)], default);
    }
}
