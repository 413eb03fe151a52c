using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Indices;

internal sealed class AliasApi(MetadataStore metadata, ShardSet shards)
{
    private static readonly IndexResolver ActionTargets = new() { FollowsAliases = false, AllowsNoIndices = false };

    public void Map(Router routes)
    {
        routes.Map("POST", "/_aliases", Update);
        routes.Map("PUT POST", "/{index}/_alias/{name}", request => ApplyOne("add", request));
        routes.Map("DELETE", "/{index}/_alias/{name}", request => ApplyOne("remove", request));
        routes.Map(
            "GET HEAD", "/_alias /_aliases /_alias/{name} /{index}/_alias /{index}/_alias/{name}", Get, IndexResolver.Parameters);
    }

    private static ClusterState Run(ClusterState before, List<AliasAction> actions)
    {
        var steps = actions
            .SelectMany(action => ActionTargets.Resolve(before, action.Indices), (action, index) => (action, index))
            .ToLookup(step => step.action.Kind == "remove_index");
        var state = before.Without(steps[true].Select(step => IndexApi.CheckDeletable(step.index)));
        var changed = steps.Contains(true);
        foreach (var (action, index) in steps[false])
        {
            index.Settings.CheckChangeable(index.Name);
            var aliases = action.Kind == "add"
                ? action.Aliases
                : [.. index.Aliases.Keys.Where(alias => action.Aliases.Any(pattern => Glob.MatchesList(pattern, alias)))];
            if (aliases.Length == 0 && action.MustExist)
            {
                throw AliasesNotFound([action]);
            }

            changed |= aliases.Length > 0;
            state = action.Kind == "add"
                ? aliases.Aggregate(state, (next, alias) => AliasRules.Add(next, index.Name, alias, action.Options))
                : state.With(Remove(state.Current(index), aliases));
        }

        AliasRules.CheckConsistent(state, actions.SelectMany(action => action.Aliases));
        return changed ? state : throw AliasesNotFound(actions);
    }

    private static IndexMetadata Remove(IndexMetadata index, string[] aliases) =>
        index with { Aliases = index.Aliases.RemoveRange(aliases) };

    private static StoreException AliasesNotFound(List<AliasAction> actions) => new(
        404, "aliases_not_found_exception", $"aliases [{string.Join(", ", actions.SelectMany(each => each.Aliases))}] missing");

    private Reply Update(StoreRequest request) => Apply(
    [
        .. request.RequiredJson().Allowing("the request", "actions")["actions"].ToItems()
            .Select(action => action.ToOnlyEntry("an action"))
            .Select(action => AliasAction.Parse(action.Key, action.Value.ToObject(action.Key))),
    ]);

    private Reply ApplyOne(string kind, StoreRequest request)
    {
        var body = request.OptionalJson();
        body["index"] = request.Index;
        body["aliases"] = request["name"].Split(',').ToJsonArray();
        return Apply([AliasAction.Parse(kind, body)]);
    }

    private Reply Apply(List<AliasAction> actions)
    {
        if (actions.Count == 0)
        {
            throw StoreException.IllegalArgument("No action specified");
        }

        shards.DeleteRemoved(metadata.Update(state => Run(state, actions)));
        return Reply.Acknowledged;
    }

    private Reply Get(StoreRequest request)
    {
        var names = request.Parameter("name");
        var found = IndexResolver.Everything.Resolve(metadata.State, request)
            .Select(index => (index.Name, Aliases: index.AliasesToJson(names)))
            .Where(index => names is null || index.Aliases.Count > 0)
            .ToList();
        var body = found.ToJsonObject(index => index.Name, index => new JsonObject { ["aliases"] = index.Aliases });
        var missing = (names?.Split(',') ?? [])
            .Where(name => name != "_all" && !Glob.IsPattern(name) && !found.Exists(index => index.Aliases.ContainsKey(name)))
            .ToList();
        if (missing.Count == 0)
        {
            return Reply.Of(body);
        }

        body["error"] = $"{(missing.Count == 1 ? "alias" : "aliases")} [{string.Join(',', missing)}] missing";
        body["status"] = 404;
        return Reply.Of(body, 404);
    }

    private sealed record AliasAction(string Kind, string Indices, string[] Aliases, bool MustExist, JsonObject Options)
    {
        public static AliasAction Parse(string kind, JsonObject body)
        {
            body.Allowing(kind, kind switch
            {
                "add" => ["index", "indices", "alias", "aliases", .. AliasRules.Options],
                "remove" => ["index", "indices", "alias", "aliases", "must_exist"],
                "remove_index" => ["index", "indices"],
                _ => throw StoreException.Parsing($"Unknown alias action [{kind}]"),
            });
            var indices = (body["index"] ?? body["indices"]).ToTexts("index");
            var aliases = (body["alias"] ?? body["aliases"]).ToTexts("alias");
            if (indices.Length == 0 || (aliases.Length == 0 && kind != "remove_index"))
            {
                throw StoreException.IllegalArgument($"[{kind}] needs [{(indices.Length == 0 ? "index" : "alias")}]");
            }

            var options = AliasRules.Options.ToJsonObject(option => option, option => body[option]?.DeepClone());
            return new AliasAction(kind, string.Join(',', indices), aliases, body.Flag("must_exist") ?? false, options);
        }
    }
}
