using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Indices;

/// <summary>Index templates, and the component templates that they are composed of.</summary>
internal sealed class TemplateApi(MetadataStore metadata)
{
    public void Map(Router routes)
    {
        routes.Map("PUT POST", "/_index_template/{name}", PutIndexTemplate);
        routes.Map("PUT POST", "/_component_template/{name}", PutComponent);
        routes.Map("POST", "/_index_template/_simulate_index/{name}", SimulateIndex);
        routes.Map("POST", "/_index_template/_simulate/{name}", SimulateTemplate);
        foreach (var kind in new[] { DefinitionKind.IndexTemplate, DefinitionKind.ComponentTemplate })
        {
            routes.Map("GET HEAD", $"/_{kind.Name} /_{kind.Name}/{{name}}", request => Get(kind, request.Parameter("name")));
            routes.Map("DELETE", $"/_{kind.Name}/{{name}}", request => Change(state => kind.Delete(state, request["name"])));
        }
    }

    private static JsonObject Normalize(JsonObject body)
    {
        if (body["template"]?.ToObject("template") is { } template)
        {
            body["template"] = IndexBlueprint.Parse(template).ToJson()
                .Where(section => template.ContainsKey(section.Key))
                .ToJsonObject(section => section.Key, section => section.Value!.DeepClone());
        }

        return body;
    }

    // No change may leave a template that can make no index.
    private static void CheckUsable(ClusterState state, IndexTemplate template)
    {
        var blueprint = template.Compose(state);
        var settings = IndexSettings.Empty.With(blueprint.Settings);
        new Mapping(blueprint.Mappings, settings, template.TimestampField).CheckLimits(settings);
        if (template.Overlapping(state).FirstOrDefault(other => other.Priority == template.Priority) is { } rival)
        {
            throw StoreException.IllegalArgument(
                $"index templates [{template.Name}] and [{rival.Name}] have overlapping patterns and the same priority " +
                $"[{template.Priority}]. Use a different priority.");
        }
    }

    private static Reply Simulate(ClusterState state, IndexTemplate template) => Reply.Of(new JsonObject
    {
        ["template"] = template.Compose(state).ToJson(),
        ["overlapping"] = template.Overlapping(state)
            .Select(other => new JsonObject { ["name"] = other.Name, ["index_patterns"] = other.Patterns.ToJsonArray() })
            .ToJsonArray(),
    });

    private Reply PutIndexTemplate(StoreRequest request)
    {
        var body = Normalize(request.RequiredJson().Allowing(
            "index_template", "index_patterns", "template", "composed_of", "priority", "version", "_meta", "data_stream"));
        var template = new IndexTemplate(request["name"], body);
        body["composed_of"] = template.Components.ToJsonArray();
        body["index_patterns"] = template.Patterns.Length > 0
            ? template.Patterns.ToJsonArray()
            : throw StoreException.Validation("index patterns are missing");
        if (template.Priority < 0)
        {
            throw StoreException.Validation("index template priority must be >= 0");
        }

        return Change(state => DefinitionKind.IndexTemplate.Put(state, template.Name, body));
    }

    private Reply PutComponent(StoreRequest request)
    {
        var body = Normalize(request.RequiredJson().Allowing("component_template", "template", "version", "_meta"));
        return Change(state => DefinitionKind.ComponentTemplate.Put(state, request["name"], body));
    }

    private Reply Change(Func<ClusterState, ClusterState> change)
    {
        metadata.Update(before =>
        {
            var after = change(before);
            foreach (var template in IndexTemplate.All(after))
            {
                CheckUsable(after, template);
            }

            return after;
        });
        return Reply.Acknowledged;
    }

    private Reply Get(DefinitionKind kind, string? name)
    {
        var found = kind.List(metadata.State, name);
        if (found.Count == 0 && name is not null && !Glob.IsPattern(name))
        {
            throw kind.NotFound(name);
        }

        var entries = found.Select(entry => new JsonObject { ["name"] = entry.Name, [kind.Name] = entry.Body.Copy() });
        var status = found.Count == 0 && name is not null ? 404 : 200;
        return Reply.Of(new JsonObject { [kind.Name + "s"] = entries.ToJsonArray() }, status);
    }

    private Reply SimulateIndex(StoreRequest request)
    {
        var (state, name) = (metadata.State, request["name"]);
        request.OptionalJson().Allowing("a simulation");
        if (IndexTemplate.For(state, name) is not { } template)
        {
            return Reply.Of(new JsonObject());
        }

        return state.Aliases.Contains(name)
            ? throw StoreException.IllegalState($"index and alias names need to be unique, but [{name}] is an alias")
            : Simulate(state, template);
    }

    private Reply SimulateTemplate(StoreRequest request)
    {
        var (state, name) = (metadata.State, request["name"]);
        request.OptionalJson().Allowing("a simulation");
        var body = DefinitionKind.IndexTemplate.Find(state, name)
            ?? throw StoreException.IllegalArgument($"unable to simulate template [{name}] that does not exist");
        return Simulate(state, new IndexTemplate(name, body));
    }
}
