using System.Data.Common;
using Akka.Actor;
using Akka.Serialization;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>An event or a snapshot, as its row holds it.</summary>
internal sealed record StoredPayload(long SequenceNumber, int Serializer, string Manifest, byte[] Bytes)
{
    public const string Columns = "sequence_number, serializer, manifest, payload";

    public static StoredPayload Of(ActorSystem system, long sequenceNumber, object content)
    {
        var serializer = (SerializerWithStringManifest)system.Serialization.FindSerializerFor(content);
        return new(sequenceNumber, serializer.Identifier, serializer.Manifest(content), serializer.ToBinary(content));
    }

    public static StoredPayload Read(DbDataReader row) =>
        new(row.GetInt64(0), row.GetInt32(1), row.GetString(2), row.GetFieldValue<byte[]>(3));

    public object Content(ActorSystem system) => system.Serialization.Deserialize(Bytes, Serializer, Manifest);
}
