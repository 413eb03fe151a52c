using System.Buffers.Binary;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>Reads keys that are stored one after another, each behind its length.</summary>
internal ref struct KeyList(ReadOnlySpan<byte> stored)
{
    private ReadOnlySpan<byte> _rest = stored;

    public ReadOnlySpan<byte> Current { get; private set; }

    public static byte[] Write(IReadOnlyCollection<byte[]> keys)
    {
        var stored = new byte[keys.Sum(key => sizeof(int) + key.Length)];
        var rest = stored.AsSpan();
        foreach (var key in keys)
        {
            BinaryPrimitives.WriteInt32BigEndian(rest, key.Length);
            key.CopyTo(rest[sizeof(int)..]);
            rest = rest[(sizeof(int) + key.Length)..];
        }

        return stored;
    }

    public readonly KeyList GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_rest.IsEmpty)
        {
            return false;
        }

        Current = _rest.Slice(sizeof(int), BinaryPrimitives.ReadInt32BigEndian(_rest));
        _rest = _rest[(sizeof(int) + Current.Length)..];
        return true;
    }

    public ReadOnlySpan<byte> Take() => MoveNext() ? Current : throw new InvalidOperationException("The list has ended.");
}
