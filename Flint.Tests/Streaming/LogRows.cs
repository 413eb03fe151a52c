using System.Text.Json;
using FsCheck;
using FsCheck.Fluent;

namespace Flint.Tests.Streaming;

/// <param name="Second">Counted from midnight. Null for a row without a time.</param>
public sealed record LogRow(int? Second, string Host, int? N)
{
    public const string Table = "(time TIMESTAMP, host STRING, n INT) USING json";

    public static readonly DateTime Midnight = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);

    public static string Time(int second) => Midnight.AddSeconds(second).ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'");

    public override string ToString() =>
        JsonSerializer.Serialize(new { time = Second is { } second ? Time(second) : null, host = Host, n = N });
}

internal static class LogRows
{
    /// <summary>Few hosts and values, so that groups meet again and equal rows occur.</summary>
    public static Gen<LogRow> Near(int second, int spread) =>
        from offset in Gen.Choose(-spread, spread)
        from host in Gen.Elements("a", "b", "it's \"c\"", null)
        from n in Gen.Elements<int?>(null, -3, 0, 1, 2, 7)
        select new LogRow(second + offset, host, n);

    /// <summary>Deliveries of files, whose times drift forward but overlap enough for some rows to be late.</summary>
    public static Gen<LogRow[][][]> Deliveries =>
        from count in Gen.Choose(2, 5)
        from deliveries in Gen.CollectToArray(Enumerable.Range(0, count), delivery => Files(delivery * 50))
        select deliveries;

    private static Gen<LogRow[][]> Files(int second) =>
        from files in Gen.Choose(1, 3)
        from rows in Gen.Choose(0, 6)
        let row = Gen.Frequency((12, Near(second, 90)), (1, Gen.Constant(new LogRow(null, "a", 1))))
        from delivery in row.ArrayOf(rows).ArrayOf(files)
        select delivery;
}
