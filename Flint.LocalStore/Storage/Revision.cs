using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Flint.LocalStore.Storage;

/// <summary>
/// One write of a document, or the tombstone of its deletion, in the bytes that both the log and Lucene keep: the version,
/// the sequence number, the time of deletion, the lengths of id, routing and source, and then those three.
/// </summary>
internal sealed class Revision(ArraySegment<byte> bytes)
{
    private const int SequenceNumberAt = 8;
    private const int DeletedAtAt = 16;
    private const int IdLengthAt = 24;
    private const int RoutingLengthAt = 28;
    private const int SourceLengthAt = 32;
    private const int HeaderBytes = 36;

    public ArraySegment<byte> Bytes => bytes[..(SourceStart + Source.Length)];

    public long Version => ReadInt64LittleEndian(bytes);

    public long SequenceNumber => ReadInt64LittleEndian(bytes[SequenceNumberAt..]);

    /// <summary>In epoch milliseconds.</summary>
    public long DeletedAt => ReadInt64LittleEndian(bytes[DeletedAtAt..]);

    public bool IsTombstone => Source.IsEmpty;

    public string Id => Encoding.UTF8.GetString(bytes.AsSpan(HeaderBytes, IdLength));

    public string? Routing =>
        RoutingLength == 0 ? null : Encoding.UTF8.GetString(bytes.AsSpan(HeaderBytes + IdLength, RoutingLength));

    public ReadOnlyMemory<byte> Source => bytes.AsMemory(SourceStart, ReadInt32LittleEndian(bytes[SourceLengthAt..]));

    private int IdLength => ReadInt32LittleEndian(bytes[IdLengthAt..]);

    private int RoutingLength => ReadInt32LittleEndian(bytes[RoutingLengthAt..]);

    private int SourceStart => HeaderBytes + IdLength + RoutingLength;

    public static Revision Document(string id, string? routing, long version, long sequenceNumber, ReadOnlySpan<byte> source) =>
        Encode(id, routing ?? "", version, sequenceNumber, deletedAt: 0, source);

    public static Revision Tombstone(string id, long version, long sequenceNumber, DateTimeOffset deletedAt) =>
        Encode(id, "", version, sequenceNumber, deletedAt.ToUnixTimeMilliseconds(), []);

    public static IEnumerable<Revision> ReadAll(ReadOnlyMemory<byte> record)
    {
        ArraySegment<byte> rest = record.ToArray();
        while (rest.Count > 0)
        {
            var revision = new Revision(rest);
            yield return revision;
            rest = rest[revision.Bytes.Count..];
        }
    }

    private static Revision Encode(
        string id, string routing, long version, long sequenceNumber, long deletedAt, ReadOnlySpan<byte> source)
    {
        var idLength = Encoding.UTF8.GetByteCount(id);
        var routingLength = Encoding.UTF8.GetByteCount(routing);
        var encoded = new byte[HeaderBytes + idLength + routingLength + source.Length];
        WriteInt64LittleEndian(encoded, version);
        WriteInt64LittleEndian(encoded.AsSpan(SequenceNumberAt), sequenceNumber);
        WriteInt64LittleEndian(encoded.AsSpan(DeletedAtAt), deletedAt);
        WriteInt32LittleEndian(encoded.AsSpan(IdLengthAt), idLength);
        WriteInt32LittleEndian(encoded.AsSpan(RoutingLengthAt), routingLength);
        WriteInt32LittleEndian(encoded.AsSpan(SourceLengthAt), source.Length);
        Encoding.UTF8.GetBytes(id, encoded.AsSpan(HeaderBytes));
        Encoding.UTF8.GetBytes(routing, encoded.AsSpan(HeaderBytes + idLength));
        source.CopyTo(encoded.AsSpan(HeaderBytes + idLength + routingLength));
        return new Revision(encoded);
    }
}
