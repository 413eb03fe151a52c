using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Fields;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Mappings;

/// <summary>The fields that one document would add to a mapping. The first value of each decides its type.</summary>
internal sealed class DynamicFields(bool detectsDates)
{
    private const string SlashedDate = "yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis";

    private readonly JsonObject _definitions = [];

    public FieldMapping Add(string path, JsonElement value) => Add(path, Infer(value));

    public FieldMapping AddObject(string path) => Add(path, Typed("object"));

    public JsonObject ToMappingUpdate() => MappingSyntax.Normalize(new JsonObject { ["properties"] = _definitions.Copy() });

    private static JsonObject Typed(string type) => new() { ["type"] = type };

    private FieldMapping Add(string path, JsonObject definition)
    {
        var first = (_definitions[path] ??= definition).AsObject();
        return first.Text("type") == definition.Text("type")
            ? FieldMapping.Compile(path, first, dynamic: "true", IndexSettings.Empty)
            : throw MappingMerge.TypeConflict(path, first.Text("type")!, definition.Text("type")!);
    }

    private JsonObject Infer(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => Typed("object"),
        JsonValueKind.Number => Typed(value.GetRawText().AsSpan().ContainsAny(".eE") ? "float" : "long"),
        JsonValueKind.String => InferFromText(value.ScalarText()),
        _ => Typed("boolean"),
    };

    private JsonObject InferFromText(string text)
    {
        var mayBeDate = detectsDates && !double.TryParse(text, out _);
        if (mayBeDate && DateFormat.Of(DateFormat.Default).Parse(text, roundUp: false) is not null)
        {
            return Typed("date");
        }

        if (mayBeDate && DateFormat.Of(SlashedDate).Parse(text, roundUp: false) is not null)
        {
            return new JsonObject { ["type"] = "date", ["format"] = SlashedDate, ["print_format"] = SlashedDate.Split("||")[0] };
        }

        var keyword = new JsonObject { ["type"] = "keyword", ["ignore_above"] = 256 };
        return new JsonObject { ["type"] = "text", ["fields"] = new JsonObject { ["keyword"] = keyword } };
    }
}
