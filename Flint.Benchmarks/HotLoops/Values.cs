using System.Text;
using BenchmarkDotNet.Attributes;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Benchmarks.HotLoops;

/// <summary>Work that is done once for each value. Times are for one value.</summary>
public class Values
{
    private readonly byte[][] _times = Utf8(SampleLogs.Records.Select(record => $"{record.Time:s}.{record.Time:fff}Z"));
    private readonly byte[][] _ids = Utf8(SampleLogs.Records.Select(record => $"{record.RequestId:x16}"));

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long ParseTimestamp()
    {
        var parsed = 0L;
        foreach (var time in _times)
        {
            parsed += TimeText.TryParseTimestamp(time, out _) ? 1 : 0;
        }

        return parsed;
    }

    [Benchmark(OperationsPerInvoke = SampleLogs.Rows)]
    public long AddToBloomFilter()
    {
        var filter = BloomFilter.SizedFor(SampleLogs.Rows, falsePositiveRate: 0.001);
        var added = 0L;
        foreach (var id in _ids)
        {
            filter.Add(BloomFilter.Probe.Of(new ColumnValue(SqlType.String, id).Hash()));
            added++;
        }

        return added;
    }

    private static byte[][] Utf8(IEnumerable<string> texts) => [.. texts.Select(Encoding.UTF8.GetBytes)];
}
