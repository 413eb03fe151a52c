using BenchmarkDotNet.Attributes;
using Flint.Engine.Decoding;
using Flint.Engine.Input;

namespace Flint.Benchmarks.HotLoops;

/// <summary>Finds every quote and line feed of JSON lines, at each width of vector. Times are for one line.</summary>
public unsafe class Searching : IDisposable
{
    private const byte Quote = (byte)'"';
    private const byte Backslash = (byte)'\\';
    private const byte Space = (byte)' ';

    private readonly Block _block = new();

    public Searching() => _block.Load(SampleLogs.Lines("json"));

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Portable() => CountLines(&ByteSearch.FindPortably);

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Vector128() => CountLines(&ByteSearch.Find128);

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long Vector256() => CountLines(&ByteSearch.Find256);

    public void Dispose()
    {
        _block.Dispose();
        GC.SuppressFinalize(this);
    }

    private long CountLines(delegate*<byte*, byte, byte, byte, byte*> find)
    {
        var lines = 0L;
        for (byte* at = _block.Start, end = _block.End; at < end; at++)
        {
            at = find(at, Quote, Backslash, Space);
            lines += *at == '\n' ? 1 : 0;
        }

        return lines;
    }
}
