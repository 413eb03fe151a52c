using System.Text;
using Flint.Engine.Results;
using Flint.Engine.Scans;

namespace Flint.Engine.Formats.Parquet;

internal static class ParquetRecords
{
    /// <summary>Some rows of a file, as JSON objects.</summary>
    public static Dictionary<long, string> Read(TableFormat format, ScanSplit split, IEnumerable<long> positions)
    {
        using var engine = new QueryEngine(new EngineOptions { Threads = 1 });
        using var session = engine.OpenSession();
        session.BindScan("file", format.DataColumns, new ScanInput(format, [split]));
        using var rows = session.Query($"SELECT _pos, * FROM file WHERE _pos IN ({string.Join(", ", positions)})");
        var json = new RowJsonWriter(format.DataColumns, firstColumn: 1, JsonStyle.Document);
        Dictionary<long, string> records = [];
        while (rows.NextChunk())
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                records[rows.GetInt64(0, row)] = Encoding.UTF8.GetString(json.Format(rows, row));
            }
        }

        return records;
    }
}
