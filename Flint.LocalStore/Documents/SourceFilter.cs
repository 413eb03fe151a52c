using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Documents;

/// <summary>The part of each document's source that a request asks for.</summary>
internal sealed class SourceFilter(bool isWanted, string[] includes, string[] excludes)
{
    public static readonly string[] Parameters = ["_source", "_source_includes", "_source_excludes"];

    private readonly JsonSelection? _selection = Select(includes, excludes);

    /// <param name="request">Its parameters count if the body says nothing.</param>
    /// <param name="requested">The <c>_source</c> of the body.</param>
    public static SourceFilter Of(StoreRequest request, JsonNode? requested)
    {
        string[]? List(string parameter) => request.Parameter(parameter)?.Split(',');

        if (requested is JsonObject lists)
        {
            lists.Allowing("_source", "includes", "excludes");
            return new SourceFilter(true, lists["includes"].ToTexts("includes"), lists["excludes"].ToTexts("excludes"));
        }

        var fields = requested?.ToTexts("_source") ?? List("_source") ?? [];
        var isSwitch = requested is not JsonArray && fields is ["true" or "false"];
        return new SourceFilter(
            !isSwitch || fields[0] == "true",
            List("_source_includes") ?? (isSwitch ? [] : fields),
            List("_source_excludes") ?? []);
    }

    public void Write(Utf8JsonWriter writer, Revision document, Mapping mapping)
    {
        if (isWanted && mapping.KeepsSource)
        {
            var kept = Apply(Select(mapping.SourceIncludes, mapping.SourceExcludes), document.Source);
            writer.WritePropertyName("_source"u8);
            writer.WriteRawValue(Apply(_selection, kept).Span, skipInputValidation: true);
        }
    }

    private static ReadOnlyMemory<byte> Apply(JsonSelection? selection, ReadOnlyMemory<byte> source) =>
        selection is null ? source : JavaSpelling.Of(selection.Apply(source));

    private static JsonSelection? Select(string[] includes, string[] excludes) => includes.Length + excludes.Length == 0
        ? null
        : new JsonSelection(names => Judge(string.Join('.', names), includes, excludes));

    private static Verdict Judge(string path, string[] includes, string[] excludes)
    {
        bool Covers(string pattern) => Glob.Matches(pattern, path) || Glob.Matches(pattern + ".*", path);
        bool ReachesBelow(string pattern) => Glob.Overlap(pattern, path + ".*");

        if (excludes.Any(Covers))
        {
            return Verdict.Drop;
        }

        if (includes.Length == 0 || includes.Any(Covers))
        {
            return excludes.Any(ReachesBelow) ? Verdict.Trim : Verdict.Keep;
        }

        return includes.Any(ReachesBelow) ? Verdict.Search : Verdict.Drop;
    }
}
