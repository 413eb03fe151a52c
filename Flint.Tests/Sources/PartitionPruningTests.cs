using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Files;

namespace Flint.Tests.Sources;

public sealed class PartitionPruningTests
{
    [Theory]
    [InlineData("SELECT * FROM t", "a b c d")]
    [InlineData("SELECT * FROM t WHERE month = 1", "a b")]
    [InlineData("SELECT * FROM t WHERE MONTH > 1 AND id = 5", "c")]
    [InlineData("SELECT * FROM t WHERE month IS NULL", "d")]
    [InlineData("SELECT * FROM t WHERE upper(zone) = 'X/Y'", "b c")]
    [InlineData("SELECT * FROM t WHERE month = 1 OR id = 5", "a b c d")]
    [InlineData("SELECT * FROM t WHERE month = 1 AND input_file_name() LIKE '%b'", "a b")]
    [InlineData("SELECT * FROM t WHERE month = 10 UNION ALL SELECT * FROM t WHERE zone = 'w'", "a c d")]
    [InlineData("SELECT * FROM t WHERE month = 10 UNION ALL SELECT * FROM t", "a b c d")]
    public async Task Only_the_files_that_a_query_may_need_are_kept(string query, string expected)
    {
        using var bench = new SourceBench();
        foreach (var name in new[] { "month=01/zone=w/a", "month=1/zone=x%2Fy/b", "month=10/zone=x%2Fy/c", "month=no/zone=w/d" })
        {
            bench.Write(name, "{}");
        }

        var reader = await bench.ReaderAsync(SourceBench.Declare("json", bench.Folder, "id INT, month INT, zone STRING"));
        var symbols = new OneTable(new TableSymbol("t", reader.Table.Columns, []));
        var plan = QueryPlanner.Plan(SqlParser.ParseQuery(new SqlFragment(query, new(1, 1))), symbols, DateTimeOffset.UnixEpoch);
        var listing = await reader.DiscoverAsync(DiscoveryMode.Query);

        using var session = SourceBench.Engine.OpenSession();
        var kept = PartitionPruning.Keep(session, reader.Table, plan.Scans, [.. listing.Ranges]);
        Assert.Equal(expected, string.Join(' ', kept.Select(range => Path.GetFileName(range.Name)).Order()));
    }

    private sealed class OneTable(TableSymbol table) : ISymbols
    {
        public RelationSymbol Resolve(QualifiedName name) => table;
    }
}
