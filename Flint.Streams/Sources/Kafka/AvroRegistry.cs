using System.Buffers.Binary;
using System.Net;
using System.Text.Json;
using Avro;
using Confluent.SchemaRegistry;
using Flint.Sql.Errors;
using Flint.Sql.Types;
using AvroSchema = Avro.Schema;
using RegistrySchema = Confluent.SchemaRegistry.Schema;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Decodes values in Schema Registry's framing: a zero, the id of the writer's schema, and the Avro record.</summary>
internal sealed class AvroRegistry : IDisposable
{
    public const string UrlOption = "schema.registry.url";
    public const int FrameBytes = 5;

    private const string Prefix = "schema.registry.";
    private const int MaxRemembered = 10_000;

    private readonly CachedSchemaRegistryClient _client;

    /// <summary>Null for an id that is no Avro schema of this registry.</summary>
    private readonly Dictionary<int, AvroSchema?> _schemas = [];

    public AvroRegistry(OptionReader options)
    {
        if (options.Text(UrlOption) is null)
        {
            throw OptionReader.Invalid(
                $"Avro values need the registry of their schemas, as in OPTIONS ({UrlOption} 'http://host:8081').");
        }

        try
        {
            _client = new(options.StartingWith(Prefix)
                .ToDictionary(option => option.Key.ToLowerInvariant(), option => option.Value));
        }
        catch (Exception fault) when (fault is ArgumentException or UriFormatException)
        {
            throw OptionReader.Invalid($"The {Prefix}* options are wrong: {fault.Message}");
        }
    }

    public static bool IsFramed(ReadOnlySpan<byte> value) => value.Length >= FrameBytes && value[0] == 0;

    /// <summary>Gives null, or the reason why the value cannot be decoded. Blocks while it fetches a schema.</summary>
    public string? WriteAsJson(ArraySegment<byte> value, Utf8JsonWriter json)
    {
        if (!IsFramed(value))
        {
            return "The value does not start with a Schema Registry id.";
        }

        var id = BinaryPrimitives.ReadInt32BigEndian(value.AsSpan(1));
        if (!_schemas.TryGetValue(id, out var schema))
        {
            if (_schemas.Count >= MaxRemembered)
            {
                _schemas.Clear();
            }

            _schemas[id] = schema = FetchAsync(() => _client.GetSchemaAsync(id)).GetAwaiter().GetResult();
        }

        return schema is null
            ? $"The registry has no Avro schema with the id {id}."
            : AvroJson.Write(schema, new MemoryStream(value.Array!, value.Offset + FrameBytes, value.Count - FrameBytes), json);
    }

    /// <summary>The fields of the newest schema of a topic's values.</summary>
    public async Task<IReadOnlyList<Column>> ColumnsAsync(string topic, CancellationToken cancellation) =>
        await FetchAsync(async () => await _client.GetLatestSchemaAsync($"{topic}-value")).WaitAsync(cancellation)
            is RecordSchema record
            ? AvroTypes.ColumnsOf(record)
            : throw OptionReader.Invalid(
                $"The registry has no Avro record under the subject {topic}-value. List the table's columns.");

    public void Dispose() => _client.Dispose();

    private async Task<AvroSchema?> FetchAsync(Func<Task<RegistrySchema>> request)
    {
        try
        {
            var registered = await request();
            if (registered.SchemaType != SchemaType.Avro)
            {
                return null;
            }

            // The members of a union may use the names that earlier ones define, which is all that references need.
            var texts = new List<string>();
            await AddWithReferencesAsync(registered, texts);
            return texts.Count == 1
                ? AvroSchema.Parse(texts[0])
                : ((UnionSchema)AvroSchema.Parse($"[{string.Join(',', texts)}]")).Schemas[^1];
        }
        catch (Exception fault) when (fault is SchemaRegistryException { Status: HttpStatusCode.NotFound, ErrorCode: > 40400 })
        {
            return null;
        }
        catch (Exception fault) when (fault is SchemaRegistryException or HttpRequestException or TaskCanceledException)
        {
            throw new FlintException(ErrorKind.Unavailable, "SCHEMA_REGISTRY_UNAVAILABLE",
                $"Schema Registry failed: {fault.Message.TrimEnd('.')}. Check {UrlOption} and the credentials.", fault);
        }
        catch (AvroException fault)
        {
            throw new FlintException(
                ErrorKind.Failed, "UNREADABLE_SCHEMA", $"A registered schema is not valid Avro: {fault.Message}", fault);
        }
    }

    private async Task AddWithReferencesAsync(RegistrySchema schema, List<string> texts)
    {
        foreach (var reference in schema.References ?? [])
        {
            await AddWithReferencesAsync(await _client.GetRegisteredSchemaAsync(reference.Subject, reference.Version), texts);
        }

        if (!texts.Contains(schema.SchemaString))
        {
            texts.Add(schema.SchemaString);
        }
    }
}
