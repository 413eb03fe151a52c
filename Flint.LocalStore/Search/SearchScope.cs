using Flint.LocalStore.Http;
using Flint.LocalStore.Json;
using Flint.LocalStore.Metadata;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Search;

/// <summary>The shards that a search reads, each held as it was when the scope was opened.</summary>
internal sealed class SearchScope : IDisposable
{
    public static readonly string[] Parameters = [.. IndexResolver.Parameters, "preference", "routing"];

    private SearchScope(List<ShardView> shards) => Shards = shards;

    public List<ShardView> Shards { get; }

    public static SearchScope Open(ClusterState state, ShardSet shards, StoreRequest request)
    {
        var scope = new SearchScope([]);
        try
        {
            foreach (var target in IndexResolver.Searchable.With(request).ResolveTargets(state, request.Index))
            {
                target.Index.Settings.CheckReadable(target.Index.Name);
                foreach (var number in Chosen(request, target.Index.Settings.Shards))
                {
                    scope.Shards.Add(new ShardView(target, number, shards[target.Index, number].Snapshot()));
                }
            }

            return scope;
        }
        catch
        {
            scope.Dispose();
            throw;
        }
    }

    /// <summary>The same shards, kept open until this copy too is disposed.</summary>
    public SearchScope Share()
    {
        Shards.ForEach(shard => shard.Snapshot.Share());
        return new SearchScope(Shards);
    }

    public void Dispose() => Shards.ForEach(shard => shard.Snapshot.Dispose());

    // Any other preference chooses among copies of a shard, and there is only one.
    private static IEnumerable<int> Chosen(StoreRequest request, int shards)
    {
        var preferred = request.Parameter("preference")?.Split('|')[0].Split(':') is ["_shards", var list]
            ? list.Split(',').Select(number => JsonShapes.ParseInteger(number, "_shards")).ToList()
            : null;
        var routed = request.Parameter("routing")?.Split(',').Select(key => Routing.ShardOf(key, shards)).ToList();
        return Enumerable.Range(0, shards)
            .Where(number => preferred?.Contains(number) != false && routed?.Contains(number) != false);
    }
}
