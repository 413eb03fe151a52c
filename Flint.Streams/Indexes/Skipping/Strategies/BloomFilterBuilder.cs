using System.Buffers.Binary;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>
/// Fills filters of doubling capacity side by side, and keeps the smallest that has room for the distinct items. A filter of
/// fixed size is the case of one candidate. The summary is the count of items, then that filter.
/// </summary>
internal sealed class BloomFilterBuilder : ISummaryBuilder
{
    private readonly long _leastCapacity;
    private readonly double _rate;
    private readonly BloomFilter?[] _candidates;

    /// <summary>The first items, kept so that a small file never pays for the large candidates.</summary>
    private List<BloomFilter.Probe>? _few;

    private long _count;
    private int _best;
    private int _largest;

    public BloomFilterBuilder(long leastCapacity, int candidates, double rate, byte[]? earlier)
    {
        _leastCapacity = leastCapacity;
        _rate = rate;
        _candidates = new BloomFilter[candidates];
        _count = earlier is null ? 0 : BinaryPrimitives.ReadInt64BigEndian(earlier);
        _few = earlier is null && candidates > 1 ? [] : null;
        ChooseBest();
        _largest = _best;
        _candidates[_best] = earlier is null ? NewCandidate(0) : new BloomFilter(FilterOf(earlier).ToArray());
    }

    public static ReadOnlySpan<byte> FilterOf(byte[] summary) => summary.AsSpan(sizeof(long));

    public void Add(ColumnValue value)
    {
        var probe = BloomFilter.Probe.Of(value.Hash());
        if (_few?.Count == _leastCapacity)
        {
            OpenAllCandidates(_few);
        }

        _few?.Add(probe);
        Insert(probe);
    }

    public byte[]? Finish()
    {
        if (_candidates[_best] is not { } filter)
        {
            return null;
        }

        var summary = new byte[sizeof(long) + filter.Bytes.Length];
        BinaryPrimitives.WriteInt64BigEndian(summary, _count);
        filter.Bytes.CopyTo(summary, sizeof(long));
        return summary;
    }

    private void OpenAllCandidates(List<BloomFilter.Probe> soFar)
    {
        for (var candidate = 1; candidate < _candidates.Length; candidate++)
        {
            _candidates[candidate] = NewCandidate(candidate);
        }

        (_few, _count, _largest) = (null, 0, _candidates.Length - 1);
        soFar.ForEach(Insert);
    }

    private void Insert(BloomFilter.Probe probe)
    {
        for (var candidate = _best; candidate < _largest; candidate++)
        {
            _candidates[candidate]!.Add(probe);
        }

        if (_candidates[_largest]!.Add(probe))
        {
            _count++;
            ChooseBest();
        }
    }

    private void ChooseBest()
    {
        while (_count > _leastCapacity << _best && _best < _candidates.Length - 1)
        {
            _best++;
        }
    }

    private BloomFilter NewCandidate(int candidate) => BloomFilter.SizedFor(_leastCapacity << candidate, _rate);
}
