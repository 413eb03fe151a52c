using FsCheck;
using FsCheck.Fluent;

namespace Flint.Tests.Streaming;

/// <summary>A streaming aggregate over <see cref="LogRow"/>s.</summary>
public sealed record GeneratedView(
    string Mode, bool Windowed, bool ByHost, string Aggregates, bool Filtered, string Having, int FilesPerBatch)
{
    public const int WindowSeconds = 60;
    public const int DelaySeconds = 20;

    private static readonly string[] AllAggregates =
    [
        "count(*)", "count(n)", "sum(n)", "min(n)", "max(host)", "avg(n)", "count_if(n > 1)", "bool_or(n > 2)",
        "round(var_pop(n), 6)",
        "count(DISTINCT n)", "sort_array(collect_set(n))", "sort_array(collect_list(n))", "approx_count_distinct(host)",
        "percentile_approx(n, 0.5)", "max_by(n * 2, n)",
    ];

    public static Gen<GeneratedView> Any =>
        from mode in Gen.Elements("append", "update", "complete")
        from windowed in mode == "append" ? Gen.Constant(true) : Gen.Elements(true, true, false)
        from byHost in Gen.Elements(true, false)
        from aggregates in Gen.Elements(AllAggregates).ArrayOf(3)
        from filtered in Gen.Elements(true, false)
        from having in Gen.Elements("", "", "HAVING count(*) > 1", "HAVING sum(n) < 5")
        from filesPerBatch in Gen.Elements(1, 2, 100)
        let columns = string.Join(", ", aggregates.Select((aggregate, place) => $"{aggregate} AS a{place}"))
        select new GeneratedView(mode, windowed, byHost, columns, filtered, having, filesPerBatch);

    public bool HasLateRows => Windowed && Mode != "complete";

    public string Options =>
        $$$"""
        incremental_refresh = true, output_mode = '{{{Mode}}}', watermark_delay = '{{{DelaySeconds}}} seconds',
        extra_options = '{"t": {"maxFilesPerTrigger": "{{{FilesPerBatch}}}"}}'
        """;

    public bool Keeps(LogRow row) => !Filtered || row.N >= 0;

    public string Query(string table)
    {
        var window = Windowed ? $"TUMBLE(time, '{WindowSeconds} seconds')" : null;
        var keys = new[] { window, ByHost ? "host" : null }.OfType<string>().ToArray();
        return $"SELECT {(Windowed ? "window.end AS stop, " : "")}{(ByHost ? "host, " : "")}{Aggregates} FROM {table} " +
            $"{(Filtered ? "WHERE n >= 0" : "")} {(keys.Length > 0 ? $"GROUP BY {string.Join(", ", keys)}" : "")} {Having}";
    }
}
