using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

internal sealed record IndexTemplate(string Name, JsonObject Body)
{
    public string[] Patterns => Body["index_patterns"].ToTexts("index_patterns");

    public string[] Components => Body["composed_of"].ToTexts("composed_of");

    public long Priority => Body.Integer("priority") ?? 0;

    /// <summary>Null unless the template makes data streams.</summary>
    public string? TimestampField => Body["data_stream"]?.ToObject("data_stream") is { } stream
        ? stream["timestamp_field"].ToObjectOrEmpty("timestamp_field").Text("name") ?? "@timestamp"
        : null;

    public static IEnumerable<IndexTemplate> All(ClusterState state) =>
        DefinitionKind.IndexTemplate.List(state).Select(entry => new IndexTemplate(entry.Name, entry.Body));

    /// <summary>Of the templates that match a name, only the one with the highest priority applies.</summary>
    public static IndexTemplate? For(ClusterState state, string name) =>
        All(state).Where(template => template.Patterns.Any(pattern => Glob.Matches(pattern, name)))
            .MaxBy(template => template.Priority);

    public IEnumerable<IndexTemplate> Overlapping(ClusterState state) => All(state).Where(other =>
        other.Name != Name && other.Patterns.Any(theirs => Patterns.Any(ours => Glob.Overlap(ours, theirs))));

    public IndexBlueprint Compose(ClusterState state) => Components
        .Select(name => DefinitionKind.ComponentTemplate.Find(state, name) ?? throw new StoreException(
            400, "invalid_index_template_exception", $"index template [{Name}] needs the missing component template [{name}]"))
        .Append(Body)
        .Select(layer => IndexBlueprint.Parse(layer["template"]))
        .Aggregate((lower, upper) => lower.Under(upper));
}
