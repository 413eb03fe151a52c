using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Confluent.Kafka;

namespace Flint.Streams.Sources.Kafka;

/// <summary>A record's metadata as a batch holds it. It is cheap to make, since most queries never look at it.</summary>
internal readonly ref struct PackedEnvelope(ReadOnlySpan<byte> bytes)
{
    private readonly Head _head = MemoryMarshal.Read<Head>(bytes);
    private readonly ReadOnlySpan<byte> _rest = bytes[Unsafe.SizeOf<Head>()..];

    public Timestamp Timestamp => new(_head.Millis, (TimestampType)_head.TimeType);

    public bool HasKey => _head.HasKey;

    public ReadOnlySpan<byte> Key => _rest[.._head.KeyLength];

    /// <summary>As JSON. Empty if there are none.</summary>
    public ReadOnlySpan<byte> Headers => _rest[_head.KeyLength..];

    public static void Write(ArrayBufferWriter<byte> target, Timestamp time, byte[]? key, ReadOnlySpan<byte> headers)
    {
        var head = new Head(time.UnixTimestampMs, key?.Length ?? 0, (byte)time.Type, key is not null);
        target.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<Head>(in head)));
        target.Write(key);
        target.Write(headers);
    }

    private readonly record struct Head(long Millis, int KeyLength, byte TimeType, bool HasKey);
}
