using Flint.Tests.Sources;
using Flint.Tests.Streaming;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Spreading;

/// <summary>However a batch is cut, it gives the documents, versions, counters, dead letters and warnings of no cut.</summary>
public sealed class SpreadingLaws(SharedTwins shared) : IClassFixture<SharedTwins>
{
    private const string Incremental = "incremental_refresh = true";
    private const string FailsOnSeven = "CASE WHEN n = 7 THEN raise_error('no sevens') ELSE n END";
    private const string Columns = "(time TIMESTAMP, host STRING, n INT)";

    public static TheoryData<string> Indexes =>
    [
        $"(host, n) WITH ({Incremental})",
        "(time, n) WHERE n > 0",
        $"SELECT host, {FailsOnSeven} AS n, input_file_name() AS file FROM t WITH ({Incremental})",
        $"SELECT host, n FROM t WITH ({Incremental}, id_expression = 'if(n = 2, repeat(host, 600), host)')",
        $"SELECT name, explode(array(n, 1)) AS m FROM t JOIN names USING (host) "
            + $"UNION ALL SELECT name, n FROM u WITH ({Incremental})",
        $"SELECT host, sum({FailsOnSeven}) AS n FROM t GROUP BY host WITH ({Incremental}, output_mode = 'update')",
        $"SELECT count(*) AS n, max({FailsOnSeven}) AS m FROM t GROUP BY TUMBLE(time, '20 seconds')",
        "SELECT host, avg(n) AS n, rank() OVER (ORDER BY count(*)) AS r FROM t GROUP BY host WITH (id_expression = 'host')",
        $"SKIPPING (n MIN_MAX, host VALUE_SET, time BLOOM_FILTER) WHERE {FailsOnSeven} != 1 WITH ({Incremental})",
    ];

    /// <summary>Null stands for a broken line, and a row without a host for one whose number is a misfit.</summary>
    private static Gen<Delivery[]> Deliveries => Gen.CollectToArray(Enumerable.Range(0, 2), delivery =>
        from files in Gen.Choose(1, 4)
        from length in Gen.Choose(4, 14)
        from rows in Gen.Frequency(
                (14, LogRows.Near(delivery * 50, 120)),
                (1, Gen.Constant(new LogRow(null, "a", 1))),
                (1, Gen.Constant<LogRow>(null)))
            .ArrayOf(length).ArrayOf(files)
        from workers in Gen.Choose(1, 2)
        select new Delivery(rows, workers));

    [Theory]
    [MemberData(nameof(Indexes))]
    public void Rows_lookups_failures_and_summaries_do_not_depend_on_the_cut(string index) =>
        Prop.ForAll(Gen.Elements("json", "csv").ToArbitrary(), Deliveries.ToArbitrary(), (format, deliveries) =>
                CompareAsync(index, format, deliveries))
            .Check(Config.QuickThrowOnFailure.WithMaxTest(2).WithQuietOnSuccess(true).WithReplay((ulong)index.Length, 3));

    [Property(MaxTest = 8, Replay = "1,3")]
    public Property Aggregates_and_their_watermarks_do_not_depend_on_the_cut() =>
        Prop.ForAll(GeneratedView.Any.ToArbitrary(), Deliveries.ToArbitrary(), (view, deliveries) =>
            CompareAsync($"{view.Query("t")} WITH ({(view with { FilesPerBatch = 100 }).Options})", "json", deliveries));

    private static string Line(LogRow row, string format) => (row, format) switch
    {
        (null, _) => "{\"oops",
        ({ Host: null }, "json") => $$"""{"time":"{{LogRow.Time(row.Second.Value)}}","n":"many"}""",
        (_, "json") => row.ToString(),
        _ => $"{(row.Second is { } second ? LogRow.Time(second) : "")},{row.Host?[..1]},{(row.Host is null ? "many" : row.N)}",
    };

    private async Task CompareAsync(string index, string format, Delivery[] deliveries)
    {
        var twins = await shared.InNewDatabaseAsync();
        var flint = twins.Flint;
        var folder = Directory.CreateDirectory(Path.Combine(flint.Folder, "t")).FullName;
        if (index.Contains("names", StringComparison.Ordinal))
        {
            flint.Write("names/1.csv", "a,first", "b,second", "b,third");
            flint.Write("u/1.csv", Enumerable.Range(0, 40).Select(row => $"other,{row}"));
            await flint.SqlAsync("CREATE TABLE names (host STRING, name STRING) USING csv LOCATION '{dir}/names'");
            await flint.SqlAsync("CREATE TABLE u (name STRING, n INT) USING csv LOCATION '{dir}/u'");
        }

        var options = format == "csv" ? "OPTIONS (header true)" : "";
        await twins.CreateAsync($"{Columns} USING {format} {options} LOCATION '{folder}'", index);
        foreach (var (number, delivery) in deliveries.Index())
        {
            // The first two files grow, and the third cannot be cut.
            foreach (var (file, rows) in delivery.Files.Index())
            {
                var path = Path.Combine(folder, file < 2 ? $"{file}.log" : $"{file}-{number}.log{(file == 2 ? ".gz" : "")}");
                var header = format == "csv" && !File.Exists(path) ? "time,machine,n\n" : "";
                var text = header + string.Concat(rows.Select(row => Line(row, format) + "\n"));
                await (file == 2 ? File.WriteAllBytesAsync(path, SourceBench.Gzip(text)) : File.AppendAllTextAsync(path, text));
            }

            await twins.RefreshAsync(Twins.Workers(delivery.Workers));
            if (delivery.Files.Length > 1 || !index.StartsWith("SKIPPING", StringComparison.Ordinal))
            {
                var spread = (await twins.StatusAsync()).Spread;
                Assert.All(spread.Nodes, node => Assert.Null(node.Fault));
                Assert.NotEqual(0, spread.Nodes[0].Done);
            }
        }

        Assert.Empty(twins.FindShareFiles());
    }

    public sealed record Delivery(LogRow[][] Files, int Workers);
}
