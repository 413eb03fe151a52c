using BenchmarkDotNet.Attributes;

namespace Flint.Benchmarks.HotLoops;

/// <summary>From a line's bytes to the engine's vectors, for the columns of the windows view. Times are for one row.</summary>
public class Decoding : IDisposable
{
    private const string Needed = "time, method, status, sent_bytes, latency";

    private readonly SampleLogs _json = new("json", Needed);
    private readonly SampleLogs _csv = new("csv", Needed);
    private readonly SampleLogs _text = new("text", "value");

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Json() => Decode(_json);

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Csv() => Decode(_csv);

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Text() => Decode(_text);

    public void Dispose()
    {
        _json.Dispose();
        _csv.Dispose();
        _text.Dispose();
        GC.SuppressFinalize(this);
    }

    private static long Decode(SampleLogs logs)
    {
        using var count = logs.Session.Query("SELECT count(c0) FROM logs");
        count.NextChunk();
        return count.GetInt64(0, 0);
    }
}
