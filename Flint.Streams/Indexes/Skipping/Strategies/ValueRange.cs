namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>The values whose <see cref="ColumnValue.Key"/> lies from one bound up to, but without, another.</summary>
public sealed class ValueRange
{
    /// <param name="high">Null for no bound.</param>
    internal ValueRange(byte[] low, byte[]? high)
    {
        Low = low;
        High = high;
        IsSingle = high is [.., 0] && high.AsSpan(..^1).SequenceEqual(low);
    }

    /// <summary>Whether it holds just one value, whose key is <see cref="Start"/>.</summary>
    public bool IsSingle { get; }

    /// <summary>No key in the range is less. It need not be the key of any value.</summary>
    public ReadOnlySpan<byte> Start => Low;

    internal byte[] Low { get; }

    internal byte[]? High { get; }

    internal bool IsEmpty => !EndsAfter(Low);

    public bool Contains(ReadOnlySpan<byte> key) => Overlaps(key, key);

    /// <summary>Whether any key from the least to the greatest, both included, is in the range.</summary>
    public bool Overlaps(ReadOnlySpan<byte> least, ReadOnlySpan<byte> greatest) =>
        ValueKeys.Compare(greatest, Low) >= 0 && EndsAfter(least);

    internal static ValueRange Between(byte[] first, byte[] last) => new(first, After(last));

    internal static ValueRange StartingWith(byte[] prefix)
    {
        var stem = prefix.AsSpan().TrimEnd(byte.MaxValue);
        return new(prefix, stem.IsEmpty ? null : [.. stem[..^1], (byte)(stem[^1] + 1)]);
    }

    /// <summary>The least bound above a key.</summary>
    internal static byte[] After(byte[] key) => [.. key, 0];

    internal bool EndsAfter(ReadOnlySpan<byte> key) => High is null || ValueKeys.Compare(key, High) < 0;
}
