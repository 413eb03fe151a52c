using System.Globalization;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Flint.Checkpoint.Batches;
using Flint.Streams;

namespace Flint.Host.Http;

/// <summary>The API's documents, serialized by generated code so that the first request is as quick as the rest.</summary>
[JsonSerializable(typeof(Problem))]
[JsonSerializable(typeof(IndexStatus))]
[JsonSerializable(typeof(IReadOnlyList<IndexStatus>))]
[JsonSerializable(typeof(IReadOnlyList<DeadLetter>))]
[JsonSerializable(typeof(IndexHistory))]
[JsonSerializable(typeof(Timelines))]
[JsonSerializable(typeof(CommandOutcome))]
internal sealed partial class ApiJson : JsonSerializerContext
{
    /// <summary>Leaves quotes and letters unescaped, because people read these documents in terminals.</summary>
    public static ApiJson Readable { get; } = new(new JsonSerializerOptions(JsonSerializerDefaults.Web)
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new TimestampConverter() },
    });
}

/// <summary>Writes times as query results do.</summary>
internal sealed class TimestampConverter : JsonConverter<DateTimeOffset>
{
    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTimeOffset();

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture));
}
