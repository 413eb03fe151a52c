using System.Buffers;
using System.IO.Compression;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Logs;

/// <summary>A way to store the logs, and how Flint and DuckDB read it.</summary>
/// <param name="Table">What follows the name in Flint's CREATE TABLE.</param>
/// <param name="Scan">DuckDB's relation over the files of a glob.</param>
internal sealed record LogFormat(
    string Name, string Extension, string Table, Func<string, string> Scan, Action<string, IEnumerable<AccessLog>> Write)
{
    private const int RowsPerWrite = 1000;

    public static LogFormat Json { get; } = new(
        "json",
        "json",
        $"({AccessLog.Columns}) USING json",
        glob => $"read_json('{glob}', format = 'newline_delimited', columns = {DuckDbColumns})",
        (path, rows) => WriteLines(File.Create(path), rows, (row, lines) => row.WriteJson(lines)));

    public static LogFormat Gzip { get; } = Json with
    {
        Name = "gzip",
        Extension = "json.gz",
        Write = (path, rows) =>
            WriteLines(new GZipStream(File.Create(path), CompressionLevel.Optimal), rows, (row, lines) => row.WriteJson(lines)),
    };

    public static LogFormat Csv { get; } = new(
        "csv",
        "csv",
        $"({AccessLog.Columns}) USING csv",
        glob => $"read_csv('{glob}', auto_detect = false, header = false, columns = {DuckDbColumns})",
        (path, rows) => WriteLines(File.Create(path), rows, (row, lines) => row.WriteCsv(lines)));

    public static LogFormat Parquet { get; } = new(
        "parquet", "parquet", $"({AccessLog.Columns}) USING parquet", glob => $"read_parquet('{glob}')", WriteParquet);

    public static LogFormat Text { get; } = new(
        "text",
        "log",
        "(value STRING) USING text",
        glob => $"""
            (SELECT strptime(regexp_extract(value, '\[([^ ]+) ', 1), '%d/%b/%Y:%H:%M:%S') AS time,
                    regexp_extract(value, '"([A-Z]+) ', 1) AS method,
                    regexp_extract(value, '" ([0-9]+) ', 1)::INT AS status,
                    regexp_extract(value, '" [0-9]+ ([0-9]+) ', 1)::BIGINT AS sent_bytes,
                    regexp_extract(value, '" ([0-9.]+)$', 1)::DOUBLE AS latency
             FROM read_csv('{glob}', auto_detect = false, header = false, delim = '\t', quote = '',
                           columns = {"{value: 'STRING'}"}))
            """,
        (path, rows) => WriteLines(File.Create(path), rows, (row, lines) => row.WriteText(lines)))
    {
        Relation = """
            (SELECT to_timestamp(regexp_extract(value, '\\[([^ ]+) ', 1), 'dd/MMM/yyyy:HH:mm:ss') AS time,
                    regexp_extract(value, '"([A-Z]+) ', 1) AS method,
                    CAST(regexp_extract(value, '" ([0-9]+) ', 1) AS INT) AS status,
                    CAST(regexp_extract(value, '" [0-9]+ ([0-9]+) ', 1) AS BIGINT) AS sent_bytes,
                    CAST(regexp_extract(value, '" ([0-9.]+)$', 1) AS DOUBLE) AS latency
             FROM logs) AS parsed
            """,
    };

    /// <summary>What Flint's views select from, given the table <c>logs</c>.</summary>
    public string Relation { get; private init; } = "logs";

    private static string DuckDbColumns =>
        $"{{{string.Join(", ", AccessLog.Columns.Split(", ").Select(column => $"{column.Replace(" ", ": '")}'"))}}}";

    public string TableAt(string location) => $"{Table} LOCATION '{location}'";

    public string ScanOf(string folder) => Scan($"{folder}/*.{Extension}");

    private static void WriteLines(Stream target, IEnumerable<AccessLog> rows, Action<AccessLog, IBufferWriter<byte>> writeLine)
    {
        using (target)
        {
            var lines = new ArrayBufferWriter<byte>();
            foreach (var chunk in rows.Chunk(RowsPerWrite))
            {
                Array.ForEach(chunk, row => writeLine(row, lines));
                target.Write(lines.WrittenSpan);
                lines.ResetWrittenCount();
            }
        }
    }

    private static void WriteParquet(string path, IEnumerable<AccessLog> rows)
    {
        var json = $"{path}.json";
        Json.Write(json, rows);
        Baseline.OfStatement($"COPY (FROM {Json.Scan(json)}) TO '{path}' (FORMAT parquet)");
        File.Delete(json);
    }
}
