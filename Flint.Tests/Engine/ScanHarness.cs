using System.IO.Compression;
using System.Text;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Parsing;
using Flint.Sql.Types;

namespace Flint.Tests.Engine;

/// <summary>A scan's rows as JSON arrays, in the order of their positions.</summary>
internal sealed record Scanned(List<string> Rows, List<long> Positions, ScanReport Report)
{
    public string Text => string.Join(' ', Rows);

    public string Warnings => string.Join('\n', Report.Warnings());
}

/// <summary>Runs scans over bytes in memory, on one engine for all tests.</summary>
internal static class ScanHarness
{
    public static readonly QueryEngine Engine = new(new EngineOptions { Threads = 4 });

    /// <param name="options">Such as <c>header=true&amp;sep=;</c>.</param>
    public static Dictionary<string, string> Options(string options) => options
        .Split('&', StringSplitOptions.RemoveEmptyEntries)
        .Select(option => option.Split('=', 2))
        .ToDictionary(option => option[0], option => option[1]);

    public static TableFormat Format(string format, string columns, string options = "") =>
        TableFormat.Parse(format, Options(options), SqlParser.ParseColumns(columns));

    public static ScanSplit Split(byte[] bytes, int id = 0) =>
        new(id, "file", 0, bytes.Length, new MemoryByteSource(bytes), new Dictionary<string, string>());

    public static ScanSplit Split(string text, int id = 0) => Split(Encoding.UTF8.GetBytes(text), id);

    public static Scanned Scan(string format, string columns, string text, string options = "") =>
        Scan(Format(format, columns, options), Split(text));

    public static Scanned Scan(TableFormat format, params ScanSplit[] splits) => Scan(new ScanInput(format, splits));

    public static Scanned Scan(ScanInput input, IReadOnlyList<Column> columns = null)
    {
        columns ??= input.Format.DataColumns;
        using var session = Engine.OpenSession();
        var scanned = new Scanned([], [], session.BindScan("scan", columns, input));
        using var reader = session.Query("SELECT _pos, * FROM scan ORDER BY _split, _pos");
        var json = new RowJsonWriter(columns, 1, JsonStyle.ApiRow);
        while (reader.NextChunk())
        {
            for (var row = 0; row < reader.RowCount; row++)
            {
                scanned.Rows.Add(Encoding.UTF8.GetString(json.Format(reader, row)));
                scanned.Positions.Add(reader.GetInt64(0, row));
            }
        }

        return scanned;
    }

    public static string Infer(string format, string options, params ScanSplit[] splits)
    {
        using var session = Engine.OpenSession();
        var columns = SchemaInference.Infer(session, format, Options(options), splits);
        return string.Join(", ", columns.Select(column => $"{column.Name} {column.Type}"));
    }

    /// <summary>The file that INSERT makes of a query in the engine's own SQL.</summary>
    public static byte[] Written(TableFormat format, string sql)
    {
        var path = Path.GetTempFileName();
        try
        {
            using var session = Engine.OpenSession();
            var names = string.Join(", ", format.DataColumns.Select((_, index) => $"o{index}"));
            TableWriter.Write(session, $"SELECT * FROM ({sql}) AS given({names})", format, path, CancellationToken.None);
            return File.ReadAllBytes(path);
        }
        finally
        {
            File.Delete(path);
        }
    }

    public static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    public static string Lines(int count, Func<int, string> line) =>
        string.Concat(Enumerable.Range(0, count).Select(number => line(number) + "\n"));
}
