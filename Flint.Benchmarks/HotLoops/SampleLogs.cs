using System.Buffers;
using Flint.Benchmarks.Logs;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Parsing;
using Flint.Sql.Types;

namespace Flint.Benchmarks.HotLoops;

/// <summary>One file of logs in memory, as the relation <c>logs</c> of an engine with one thread.</summary>
internal sealed class SampleLogs : IDisposable
{
    public const int Rows = 50_000;

    private readonly QueryEngine _engine = new(new EngineOptions { Threads = 1 });

    /// <param name="needed">The columns to convert.</param>
    public SampleLogs(string format, string needed)
    {
        var declared = SqlParser.ParseColumns(format == "text" ? "value STRING" : AccessLog.Columns);
        var table = TableFormat.Parse(format, new Dictionary<string, string>(), declared);
        var bytes = Lines(format);
        var split = new ScanSplit(0, "logs", 0, bytes.Length, new MemoryByteSource(bytes), new Dictionary<string, string?>());
        Columns = [.. table.DataColumns.Where(column => needed.Split(", ").Contains(column.Name))];
        Session = _engine.OpenSession();
        Session.BindScan("logs", Columns, new ScanInput(table, [split]));
    }

    public static IEnumerable<AccessLog> Records => new LogSet(Files: 1, Rows).RowsOf(0);

    public IReadOnlyList<Column> Columns { get; }

    public EngineSession Session { get; }

    public static byte[] Lines(string format)
    {
        Action<AccessLog, IBufferWriter<byte>> write = format switch
        {
            "json" => (record, lines) => record.WriteJson(lines),
            "csv" => (record, lines) => record.WriteCsv(lines),
            _ => (record, lines) => record.WriteText(lines),
        };
        var text = new ArrayBufferWriter<byte>();
        foreach (var record in Records)
        {
            write(record, text);
        }

        return text.WrittenSpan.ToArray();
    }

    public void Dispose()
    {
        Session.Dispose();
        _engine.Dispose();
    }
}
