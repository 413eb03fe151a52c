using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text.Json;
using System.Text.Json.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal;

/// <summary>Marks an event or a snapshot. Its stored form is a contract with every later release.</summary>
internal interface IJournaled;

/// <summary>
/// Stores JSON followed by its CRC-32, under a manifest that names the content and its version, never a CLR type.
/// </summary>
internal abstract class VersionedSerializer(
    ExtendedActorSystem system, JsonSerializerContext json, IReadOnlyDictionary<string, Type> types)
    : SerializerWithStringManifest(system)
{
    private readonly Dictionary<Type, string> _manifests = types.GroupBy(entry => entry.Value, entry => entry.Key)
        .ToDictionary(versions => versions.Key, versions => versions.MaxBy(VersionOf)!);

    public override string Manifest(object o) => _manifests[o.GetType()];

    public override byte[] ToBinary(object obj)
    {
        var content = JsonSerializer.SerializeToUtf8Bytes(obj, obj.GetType(), json);
        return [.. content, .. Crc32.Hash(content)];
    }

    public override object FromBinary(byte[] bytes, string manifest)
    {
        if (!types.TryGetValue(manifest, out var type))
        {
            throw new FlintException(ErrorKind.Failed, "JOURNAL_TOO_NEW",
                $"The journal holds '{manifest}', which a newer release wrote. Run that release or a later one.");
        }

        var content = bytes.AsSpan(0, Math.Max(0, bytes.Length - sizeof(uint)));
        if (content.IsEmpty
            || BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(content.Length)) != Crc32.HashToUInt32(content))
        {
            throw new FlintException(ErrorKind.Failed, "JOURNAL_DAMAGED",
                $"An entry '{manifest}' in the journal is damaged. Restore the data directory from a backup.");
        }

        return JsonSerializer.Deserialize(content, type, json)!;
    }

    private static int VersionOf(string manifest) => int.Parse(manifest.AsSpan(manifest.LastIndexOf('/') + 1));
}
