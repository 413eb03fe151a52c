using BenchmarkDotNet.Attributes;
using Flint.Benchmarks.Workloads;
using Flint.Engine.Results;

namespace Flint.Benchmarks.HotLoops;

/// <summary>From the engine's vectors to the JSON of the covering index. Times are for one document.</summary>
public class Documents : IDisposable
{
    private readonly SampleLogs _logs = new("json", FileRefreshes.Covered);

    public Documents() => _logs.Session.Execute("CREATE TEMP TABLE decoded AS FROM logs");

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Write()
    {
        var json = new RowJsonWriter(_logs.Columns, 0, JsonStyle.Document);
        using var rows = _logs.Session.Query("FROM decoded");
        var written = 0L;
        while (rows.NextChunk())
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                written += json.Format(rows, row) is [(byte)'{', _, .., (byte)'}'] ? 1 : 0;
            }
        }

        return written;
    }

    public void Dispose()
    {
        _logs.Dispose();
        GC.SuppressFinalize(this);
    }
}
