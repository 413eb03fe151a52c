using Flint.Engine.Scans;

namespace Flint.Engine.Decoding;

/// <summary>One kind of trouble that one thread met in rows which it kept: how often, and one example in words.</summary>
/// <param name="key">Findings of different threads with one key are reported as one.</param>
/// <param name="isMisfit">Whether the record is malformed in Spark's sense, or only worth a remark.</param>
internal sealed class Finding(string key, bool isMisfit)
{
    public string Key => key;

    public bool IsMisfit => isMisfit;

    /// <summary>The times that are not yet in the scan's report.</summary>
    public long Count { get; set; }

    public string? Example { get; set; }

    public RecordPosition ExampleAt { get; set; }

    public Finding Copy() => (Finding)MemberwiseClone();
}
