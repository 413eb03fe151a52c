using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Flint.LocalStore.Json;

/// <summary>Converts between JSON and bytes, with the same limits everywhere.</summary>
internal static class JsonText
{
    /// <summary>For what clients send.</summary>
    public static readonly JsonDocumentOptions Incoming = new() { MaxDepth = 256, AllowDuplicateProperties = false };

    /// <summary>For what the store wrote, which may wrap the deepest thing a client can send.</summary>
    public static readonly JsonDocumentOptions Trusted = new() { MaxDepth = 512 };

    private static readonly JsonWriterOptions Compact = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        SkipValidation = true,
    };

    public static JsonObject ParseObject(ReadOnlySpan<byte> bytes)
    {
        try
        {
            var parsed = JsonNode.Parse(bytes, documentOptions: Incoming).ToObject("the body");

            // Strings are decoded lazily. Writing them once finds those that are not Unicode before anything is changed.
            ToBytes(parsed);
            return parsed;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw new StoreException(400, "parse_exception", $"Failed to parse content: {fault.Message}");
        }
    }

    public static ReadOnlyMemory<byte> ToBytes(JsonNode node) => Write(writer => node.WriteTo(writer));

    public static ReadOnlyMemory<byte> Write(Action<Utf8JsonWriter> write, bool indented = false)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, Compact with { Indented = indented }))
        {
            write(writer);
        }

        return buffer.WrittenMemory;
    }

    public static void WriteNode(this Utf8JsonWriter writer, string name, JsonNode node)
    {
        writer.WritePropertyName(name);
        node.WriteTo(writer);
    }

    /// <summary>A string's content, or a number or boolean as it was written.</summary>
    public static string ScalarText(this JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => StringOf(value),
        JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
        _ => throw new FormatException($"expected a single value, but found an {value.ValueKind.ToString().ToLowerInvariant()}"),
    };

    private static string StringOf(JsonElement value)
    {
        try
        {
            return value.GetString()!;
        }
        catch (InvalidOperationException)
        {
            // OpenSearch accepts half of a surrogate pair, and System.Text.Json does not. JSON's escapes are also a regex's.
            return Regex.Unescape(value.GetRawText()[1..^1]);
        }
    }
}
