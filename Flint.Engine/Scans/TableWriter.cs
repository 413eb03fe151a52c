using System.IO.Compression;
using System.Text;
using Flint.Engine.Formats;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Parquet;
using Flint.Engine.Input;
using Flint.Engine.Results;
using ZstdSharp;

namespace Flint.Engine.Scans;

/// <summary>Writes one file for INSERT, in such a way that the table's own options read it back.</summary>
internal static class TableWriter
{
    /// <param name="sql">Gives the format's data columns as o0..oN.</param>
    /// <returns>The number of rows written.</returns>
    public static long Write(
        EngineSession session, string sql, TableFormat format, string localPath, CancellationToken cancellation)
    {
        if (format.Kind == FormatKind.Parquet)
        {
            return ParquetOutput.Write(session, sql, format, localPath, cancellation);
        }

        using var rows = session.Query(sql, cancellation);
        using var file = Create(localPath, format);
        var json = new RowJsonWriter(format.DataColumns, 0, JsonStyle.Document) { Times = format.Values.Times };
        var csv = new CsvRowWriter(format);
        var ending = format.LineSeparator ?? FileLayout.LineFeed;
        for (var skipped = 0; skipped < format.SkipRows; skipped++)
        {
            file.Write(ending);
        }

        if (format.Csv.Header)
        {
            file.Write(csv.Header());
            file.Write(ending);
        }

        var count = 0L;
        for (; rows.NextChunk(); count += rows.RowCount)
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                file.Write(format.Kind switch
                {
                    FormatKind.Json => json.Format(rows, row),
                    FormatKind.Csv => csv.Format(rows, row),
                    _ => rows.GetUtf8(0, row),
                });
                file.Write(ending);
            }
        }

        return count;
    }

    private static BufferedStream Create(string path, TableFormat format)
    {
        Stream file = format.Compression switch
        {
            null or "none" or "uncompressed" => File.Create(path),
            "gzip" => new GZipStream(File.Create(path), CompressionLevel.Optimal),
            "zstd" => new CompressionStream(File.Create(path), leaveOpen: false),
            var other => throw FormatOptions.Invalid("compression", other, "none, gzip or zstd"),
        };
        if (format.Encoding is { } encoding and not UTF8Encoding)
        {
            file.Write(encoding.Preamble);
            file = Encoding.CreateTranscodingStream(file, encoding, Encoding.UTF8);
        }

        return new BufferedStream(file, 64 << 10);
    }
}
