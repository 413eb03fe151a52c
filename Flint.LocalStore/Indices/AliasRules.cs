using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Search;

namespace Flint.LocalStore.Indices;

internal static class AliasRules
{
    public static readonly string[] Options = ["filter", "is_write_index", "is_hidden"];

    public static ClusterState Add(ClusterState state, string indexName, string alias, JsonNode? requested)
    {
        Names.CheckAlias(alias);
        if (state.Indices.ContainsKey(alias) || state.Streams.Contains(alias))
        {
            throw Names.InvalidAlias(alias, "an index exists with the same name as the alias");
        }

        var index = state.Indices.GetValueOrDefault(indexName) ?? throw StoreException.IndexNotFound(indexName);
        var options = requested.ToObjectOrEmpty(alias).Allowing(alias, Options);
        if (options["filter"] is { } filter)
        {
            new QueryCompiler(index).CompileDocuments(filter);
        }

        var stored = options.Where(option => option.Value is not null).ToJsonObject(
            option => option.Key, option => option.Key == "filter" ? option.Value!.DeepClone() : options.Flag(option.Key));
        return state.With(index with { Aliases = index.Aliases.SetItem(alias, stored) });
    }

    /// <summary>What must hold over all the indices of an alias once a change is complete.</summary>
    public static void CheckConsistent(ClusterState state, IEnumerable<string> aliases)
    {
        foreach (var alias in aliases)
        {
            var options = state.Aliases[alias].Select(index => index.Aliases[alias]).ToList();
            if (options.Count(option => option.Flag("is_write_index") == true) > 1)
            {
                throw StoreException.IllegalState($"alias [{alias}] has more than one write index");
            }

            if (options.DistinctBy(option => option.Flag("is_hidden") ?? false).Count() > 1)
            {
                throw StoreException.IllegalState($"alias [{alias}] must have the same is_hidden setting on all indices");
            }
        }
    }

    public static IndexMetadata WriteIndex(ClusterState state, string alias)
    {
        var members = state.Aliases[alias].ToList();
        return members.Find(index => index.Aliases[alias].Flag("is_write_index") ?? members.Count == 1)
            ?? throw StoreException.IllegalArgument(
                $"no write index is defined for alias [{alias}]. Set is_write_index=true on one of its indices.");
    }
}
