using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Flint.Catalog.Journal;

namespace Flint.Streams.Cluster.Calls;

/// <summary>The JSON that nodes send each other. The reader always chooses the type: no message names one.</summary>
internal static class WireJson
{
    public static readonly JsonSerializerOptions Options = new(JournalJson.Default.Options)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
    };

    public static byte[] Write<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Options);

    public static T Read<T>(byte[] json) => JsonSerializer.Deserialize<T>(json, Options)!;
}
