using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Http;

internal sealed record Reply(int Status, ReadOnlyMemory<byte> Body, string ContentType = Reply.JsonType)
{
    public const string JsonType = "application/json; charset=UTF-8";
    public const string TextType = "text/plain; charset=UTF-8";

    public static Reply Acknowledged { get; } = Of(new JsonObject { ["acknowledged"] = true });

    public static Reply Of(JsonNode body, int status = 200) => new(status, JsonText.ToBytes(body));

    public static Reply Of(StoreException refusal) =>
        Of(new JsonObject { ["error"] = refusal.ToError(), ["status"] = refusal.Status }, refusal.Status);

    /// <summary>The few refusals whose error OpenSearch writes as a string.</summary>
    public static Reply PlainError(int status, string error) =>
        Of(new JsonObject { ["error"] = error, ["status"] = status }, status);

    /// <summary>An object whose members are written one by one, for replies that can be large.</summary>
    public static Reply Members(Action<Utf8JsonWriter> write, int status = 200) => new(status, JsonText.Write(writer =>
    {
        writer.WriteStartObject();
        write(writer);
        writer.WriteEndObject();
    }));
}
