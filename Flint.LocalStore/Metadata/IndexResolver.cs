using System.Text.Json.Nodes;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Metadata;

/// <summary>An index, and the query that the aliases through which it was reached limit it to.</summary>
internal sealed record IndexTarget(IndexMetadata Index, JsonObject? Filter);

/// <summary>Turns a list of names and patterns into indices. Each API starts from its own defaults.</summary>
internal sealed record IndexResolver
{
    public static readonly string[] Parameters = ["ignore_unavailable", "allow_no_indices", "expand_wildcards"];

    public static IndexResolver OpenIndices { get; } = new();

    public static IndexResolver OpenAndClosed { get; } = new() { ExpandsClosed = true };

    public static IndexResolver Everything { get; } = new() { ExpandsClosed = true, ExpandsHidden = true };

    public static IndexResolver Searchable { get; } = new() { RefusesClosed = true };

    public bool ExpandsOpen { get; init; } = true;

    public bool ExpandsClosed { get; init; }

    public bool ExpandsHidden { get; init; }

    public bool IgnoresUnavailable { get; init; }

    public bool AllowsNoIndices { get; init; } = true;

    public bool RefusesClosed { get; init; }

    public bool FollowsAliases { get; init; } = true;

    public IndexResolver With(StoreRequest request)
    {
        var resolver = this with
        {
            IgnoresUnavailable = request.Flag("ignore_unavailable") ?? IgnoresUnavailable,
            AllowsNoIndices = request.Flag("allow_no_indices") ?? AllowsNoIndices,
        };
        if (request.Parameter("expand_wildcards")?.Split(',') is not { } kinds)
        {
            return resolver;
        }

        if (kinds.Except(["open", "closed", "hidden", "all", "none"]).FirstOrDefault() is { } unknown)
        {
            throw StoreException.IllegalArgument($"No valid expand wildcard value [{unknown}]");
        }

        bool Expands(string kind) => kinds.Contains(kind) || kinds.Contains("all");
        return resolver with
        {
            ExpandsOpen = Expands("open"),
            ExpandsClosed = Expands("closed"),
            ExpandsHidden = Expands("hidden"),
        };
    }

    public List<IndexMetadata> Resolve(ClusterState state, StoreRequest request) => With(request).Resolve(state, request.Index);

    public List<IndexMetadata> Resolve(ClusterState state, string? expression) =>
        ResolveTargets(state, expression).ConvertAll(target => target.Index);

    public List<IndexTarget> ResolveTargets(ClusterState state, string? expression)
    {
        var reached = ResolveNames(state, expression).SelectMany(
            found => Members(state, found.Name).Where(index => found.ByPattern ? Expands(index) : IsUsable(index)),
            (found, index) => new IndexTarget(index, index.Aliases.GetValueOrDefault(found.Name)?["filter"] as JsonObject));
        var targets = reached
            .GroupBy(target => target.Index.Name)
            .OrderBy(ways => ways.Key, StringComparer.Ordinal)
            .Select(ways => new IndexTarget(ways.First().Index, AnyOf([.. ways.Select(way => way.Filter)])))
            .ToList();
        return targets.Count > 0 || AllowsNoIndices ? targets : throw StoreException.IndexNotFound(expression ?? "_all");
    }

    /// <summary>The names of indices, aliases and data streams that an expression stands for.</summary>
    public List<(string Name, bool ByPattern)> ResolveNames(ClusterState state, string? expression)
    {
        var names = new List<(string Name, bool ByPattern)>();
        var afterPattern = false;
        foreach (var part in (expression is null or "_all" ? "*" : expression).Split(','))
        {
            if (afterPattern && part.StartsWith('-'))
            {
                names.RemoveAll(found => Glob.Matches(part[1..], found.Name));
            }
            else if (Glob.IsPattern(part))
            {
                afterPattern = true;
                names.AddRange(Expand(state, part).Select(name => (name, true)));
            }
            else if (Exists(state, part))
            {
                names.Add((part, false));
            }
        }

        return names;
    }

    private static IEnumerable<IndexMetadata> Members(ClusterState state, string name) =>
        state.Indices.TryGetValue(name, out var index) ? [index] : state.Aliases[name].Concat(state.Streams[name]);

    private static JsonObject? AnyOf(JsonObject?[] filters) => filters.Contains(null)
        ? null
        : new JsonObject { ["bool"] = new JsonObject { ["should"] = filters.Select(filter => filter!.Copy()).ToJsonArray() } };

    private IEnumerable<string> Expand(ClusterState state, string pattern)
    {
        bool Shows(string name, bool hidden) => (!hidden || ExpandsHidden || pattern[0] == '.') && Glob.Matches(pattern, name);

        var indices = state.Indices.Values
            .Where(index => Expands(index) && Shows(index.Name, index.Settings.IsHidden))
            .Select(index => index.Name);
        var aliases = state.Aliases
            .Where(alias => Shows(alias.Key, alias.First().Aliases[alias.Key].Flag("is_hidden") ?? false))
            .Select(alias => alias.Key);
        var streams = state.Streams.Select(stream => stream.Key).Where(name => Shows(name, hidden: false));
        return FollowsAliases ? indices.Concat(aliases).Concat(streams) : indices;
    }

    private bool Exists(ClusterState state, string name)
    {
        if (name.StartsWith('_'))
        {
            throw Names.InvalidIndex(name, "must not start with '_'. If this is an API, the embedded store lacks it");
        }

        var exists = FollowsAliases ? state.HasName(name) : state.Indices.ContainsKey(name);
        if (exists || IgnoresUnavailable)
        {
            return exists;
        }

        throw state.Aliases.Contains(name)
            ? StoreException.IllegalArgument(
                $"The provided expression [{name}] matches an alias, specify the corresponding concrete indices instead.")
            : StoreException.IndexNotFound(name);
    }

    private bool Expands(IndexMetadata index) => (index.IsClosed ? ExpandsClosed : ExpandsOpen) && IsUsable(index);

    private bool IsUsable(IndexMetadata index)
    {
        var isRefused = index.IsClosed && RefusesClosed;
        return isRefused && !IgnoresUnavailable ? throw StoreException.IndexClosed(index.Name) : !isRefused;
    }
}
