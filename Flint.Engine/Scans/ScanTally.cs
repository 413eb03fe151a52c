using Flint.Engine.Decoding;

namespace Flint.Engine.Scans;

/// <summary>What the threads of one reading of a scan have met so far.</summary>
internal sealed class ScanTally(bool keepsRejected)
{
    /// <summary>How many rejected records a report names, and keeps in any case.</summary>
    public const int Examples = 10;

    private readonly Lock _gate = new();
    private readonly List<RejectedRecord> _rejected = [];
    private readonly Dictionary<string, Finding> _findings = [];
    private long _inputRead;

    public long RowsRead { get; private set; }

    public long RejectedCount { get; private set; }

    public long Misfits { get; private set; }

    /// <summary>Bytes as they are stored, or messages. Parquet, which the engine reads itself, is not counted.</summary>
    public long InputRead => Interlocked.Read(ref _inputRead);

    public void AddInput(long amount) => Interlocked.Add(ref _inputRead, amount);

    public void Add(long rowsRead, IReadOnlyList<RejectedRecord> rejected)
    {
        lock (_gate)
        {
            RowsRead += rowsRead;
            RejectedCount += rejected.Count;
            _rejected.AddRange(keepsRejected ? rejected : rejected.Take(Examples - _rejected.Count));
        }
    }

    public void Add(ScanExcerpt part)
    {
        lock (_gate)
        {
            Add(part.RowsRead, part.Rejected);
            RejectedCount += part.RejectedCount - part.Rejected.Count;
            foreach (var finding in part.Findings)
            {
                Add(finding.Copy());
            }
        }
    }

    /// <summary>Takes over a thread's count, and leaves it at zero.</summary>
    public void Add(Finding finding)
    {
        lock (_gate)
        {
            if (!_findings.TryGetValue(finding.Key, out var total))
            {
                total = _findings[finding.Key] = new Finding(finding.Key, finding.IsMisfit);
            }

            if (total.Example is null || Order(finding.ExampleAt).CompareTo(Order(total.ExampleAt)) < 0)
            {
                total.Example = finding.Example;
                total.ExampleAt = finding.ExampleAt;
            }

            total.Count += finding.Count;
            Misfits += finding.IsMisfit ? finding.Count : 0;
            finding.Count = 0;
        }
    }

    public List<RejectedRecord> Rejected()
    {
        lock (_gate)
        {
            return [.. _rejected.OrderBy(record => Order(record.At))];
        }
    }

    public List<Finding> Findings()
    {
        lock (_gate)
        {
            return [.. _findings.Values.OrderBy(finding => Order(finding.ExampleAt))];
        }
    }

    private static (int, long) Order(RecordPosition at) => (at.Split, at.Position);
}
