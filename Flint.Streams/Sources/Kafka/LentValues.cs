using Confluent.Kafka;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// Gives each record's value in the same buffer, where it lasts until the consumer's next record. A null value has no array.
/// </summary>
internal sealed class LentValues : IDeserializer<ArraySegment<byte>>
{
    private byte[] _buffer = [];

    public ArraySegment<byte> Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context)
    {
        if (_buffer.Length < data.Length)
        {
            _buffer = new byte[Math.Max(data.Length, 2 * _buffer.Length)];
        }

        data.CopyTo(_buffer);
        return isNull ? default : new(_buffer, 0, data.Length);
    }
}
