using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Serialization;
using Flint.Catalog.Indexes;

namespace Flint.Catalog.Journal;

internal sealed class IndexOptionsConverter : JsonConverter<IndexOptions>
{
    public override IndexOptions Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        new(JsonElement.ParseValue(ref reader).EnumerateObject()
            .ToImmutableSortedDictionary(option => option.Name, option => option.Value.GetString()!));

    public override void Write(Utf8JsonWriter writer, IndexOptions value, JsonSerializerOptions options)
    {
        writer.WriteStartObject();
        foreach (var (key, text) in value.Values)
        {
            writer.WriteString(key, text);
        }

        writer.WriteEndObject();
    }
}
