using System.Collections.Concurrent;
using System.Text;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Tests.Engine;

public sealed class EngineSessionTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("flint-engine-");
    private readonly QueryEngine _engine;
    private readonly EngineSession _session;

    public EngineSessionTests()
    {
        _engine =
            new QueryEngine(new EngineOptions { SpillDirectory = _folder.FullName, MemoryLimitBytes = 256 << 20, Threads = 2 });
        _session = _engine.OpenSession();
    }

    public void Dispose()
    {
        _session.Dispose();
        _engine.Dispose();
        _folder.Delete(recursive: true);
    }

    [Theory]
    [InlineData("true, -5::TINYINT, 9007199254740993, NULL", "[true,-5,9007199254740993,null]")]
    [InlineData("0.1::FLOAT, 3::DOUBLE, 'nan'::DOUBLE, '-inf'::FLOAT", """[0.1,3.0,"NaN","-Infinity"]""")]
    [InlineData("-0.05::DECIMAL(4,3), 12::DECIMAL(9,0), 1.5::DECIMAL(38,20), 0.0", "[-0.050,12,1.50000000000000000000,0.0]")]
    [InlineData(
        "'a\"\\' || chr(10) || chr(1), 'longer than twelve é', 'ab'::BLOB, ''",
        """["a\"\\\n\u0001","longer than twelve é","YWI=",""]""")]
    [InlineData(
        "DATE '2024-02-29', DATE '12024-02-29', TIMESTAMP '1969-12-31 23:59:59.5', DATE '0001-01-01'",
        """["2024-02-29","+12024-02-29","1969-12-31T23:59:59.500000Z","0001-01-01"]""")]
    public void Scalars_are_written_as_the_api_promises(string values, string expected) =>
        Assert.Equal(
            expected, Json($"SELECT {values}", JsonStyle.ApiRow, [.. Enumerable.Repeat(new Column("c", SqlType.Void), 4)]));

    [Theory]
    [InlineData("range", 299_999L * 300_000 / 2)]
    [InlineData("7::BIGINT", 7L * 300_000)]
    [InlineData("NULL::BIGINT", 0)]
    public void Each_row_is_taken_once_even_if_all_are_alike(string column, long sum)
    {
        _session.Execute("CREATE TEMP TABLE numbers AS FROM range(300000)");
        var taken = new ConcurrentBag<long>();

        _session.ForEachChunk("n", $"SELECT {column} AS n FROM numbers", (columns, count) =>
        {
            for (var row = 0; row < count; row++)
            {
                taken.Add(columns[0].IsNull(row) ? 0 : columns[0].GetInt64(row));
            }
        });

        Assert.Equal((300_000, sum), (taken.Count, taken.Sum()));
    }

    [Fact]
    public void The_exception_of_a_taker_reaches_the_caller() => Assert.Throws<FormatException>(
        () => _session.ForEachChunk("range", "FROM range(10)", (_, _) => throw new FormatException()));

    [Fact]
    public void Documents_leave_out_null_fields_but_keep_nulls_in_arrays_and_maps()
    {
        Column[] columns =
        [
            new("a.b", new ArrayType(new StructType([new("x", SqlType.Int), new("y", SqlType.Int)]))),
            new("none", SqlType.Int),
            new("map", new MapType(SqlType.Int, SqlType.Timestamp)),
        ];
        const string Sql = "SELECT [{f0: 1, f1: NULL}, NULL], NULL, MAP {1: TIMESTAMP '2024-05-01 10:00:00', 2: NULL}";

        Assert.Equal(
            """{"a.b":[{"x":1},null],"map":{"1":"2024-05-01T10:00:00.000000+0000","2":null}}""", Json(
                Sql, JsonStyle.Document, columns));
        Assert.Equal(
            """[[{"x":1,"y":null},null],null,{"1":"2024-05-01T10:00:00.000000Z","2":null}]""", Json(
                Sql, JsonStyle.ApiRow, columns));
    }

    [Fact]
    public void Parquet_files_are_read_back_whatever_their_names()
    {
        var path = Path.Combine(_folder.FullName, "it's [a]*.parquet");
        _session.WriteParquet("SELECT 1 AS n", Path.Combine(_folder.FullName, "it's a1.parquet"));

        Assert.Equal(5000, _session.WriteParquet("SELECT range AS n FROM range(5000)", path));
        _session.BindParquet("state", [path]);
        Assert.Equal(5000, _session.Execute("CREATE TEMP TABLE copied AS FROM state"));
        Assert.Equal("[12497500]", Json("SELECT sum(n) FROM copied", JsonStyle.ApiRow, [new("n", SqlType.BigInt)]));
    }

    [Fact]
    public void A_value_that_fails_late_in_a_stream_is_an_evaluation_error()
    {
        var failure = Assert.Throws<RowEvaluationException>(() =>
        {
            using var reader =
                _session.Query("SELECT CASE WHEN range = 900000 THEN error('no good') ELSE range END FROM range(1000000)");
            while (reader.NextChunk())
            {
                Assert.False(reader.IsNull(0, 0));
            }
        });

        Assert.Equal("no good", failure.Message);
        Assert.Equal("ENGINE_FAILED", Assert.Throws<FlintException>(() => _session.Query("SELECT missing")).Code);
    }

    [Fact]
    public void Errors_that_users_can_cause_do_not_speak_of_the_engines_settings()
    {
        var deep = $"SELECT {string.Join(" + ", Enumerable.Repeat("1", 1100))}";

        Assert.Equal("QUERY_TOO_COMPLEX", Assert.Throws<FlintException>(() => _session.Query(deep)).Code);
        Assert.Equal(
            "SCALAR_SUBQUERY_TOO_MANY_ROWS",
            Assert.Throws<RowEvaluationException>(() => _session.Execute("SELECT (FROM range(2))")).Code);
    }

    [Fact]
    public void A_cancelled_or_abandoned_query_leaves_the_session_usable()
    {
        using var cancellation = new CancellationTokenSource(TimeSpan.FromMilliseconds(20));
        Assert.Throws<OperationCanceledException>(
            () => _session.Execute("SELECT sum(range) FROM range(1e15::BIGINT)", cancellation.Token));
        Assert.True(_session.Query("FROM range(1e15::BIGINT)").NextChunk());

        Assert.Equal("[1]", Json("SELECT 1", JsonStyle.ApiRow, [new("n", SqlType.Int)]));
    }

    [Fact]
    public void Sessions_do_not_see_each_others_relations()
    {
        using var other = _engine.OpenSession();
        _session.Execute("CREATE TEMP TABLE mine AS SELECT 1");

        Assert.Throws<FlintException>(() => other.Query("FROM mine"));
    }

    private string Json(string sql, JsonStyle style, Column[] columns)
    {
        using var reader = _session.Query(sql);
        Assert.True(reader.NextChunk());
        return Encoding.UTF8.GetString(new RowJsonWriter(columns, 0, style).Format(reader, 0));
    }
}
