using Flint.Tests.Service;

namespace Flint.Tests.Sources;

public sealed class FileNameTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Fact]
    public async Task A_rows_file_is_named_by_a_uri_as_in_Spark()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/a b.json", """{"n": 1}""");
        await flint.SqlAsync("CREATE TABLE t USING json LOCATION '{dir}/t'");

        var answer = await flint.SqlAsync("SELECT input_file_name() FROM t");

        Assert.Equal($"file://{flint.Folder}/t/a%20b.json", Assert.Single(answer.Rows)[0].GetString());
    }

    [Fact]
    public async Task Partitions_above_the_location_are_inferred_from_the_base_path()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("t/year=2024/a.json", """{"n": 1}""");
        flint.Write("t/year=2025/a.json", """{"n": 2}""");

        await flint.SqlAsync("CREATE TABLE t USING json OPTIONS (basePath '{dir}/t') LOCATION '{dir}/t/year=2024'");

        Assert.Equal(["[1,2024]"], await flint.RowsAsync("SELECT n, year FROM t"));
        var refusal = await flint.RefusalAsync("CREATE TABLE u USING json OPTIONS (basePath '{dir}/other') LOCATION '{dir}/t'");
        Assert.Contains("basePath", refusal.Message);
    }
}
