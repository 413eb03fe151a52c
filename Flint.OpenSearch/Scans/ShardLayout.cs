using System.Globalization;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;

namespace Flint.OpenSearch.Scans;

/// <summary>How many shards each index of a table has, and the largest page that all of them allow.</summary>
internal sealed record ShardLayout(IReadOnlyDictionary<string, int> Shards, int LargestPage)
{
    private const string ShardsKey = "index.number_of_shards";
    private const string WindowKey = "index.max_result_window";
    private const int DefaultWindow = 10_000;

    /// <summary>Null if the server has no shards to show, or this user may not see them.</summary>
    public static async Task<ShardLayout?> ReadAsync(SearchTable table, CancellationToken ct)
    {
        if (table.Client.Options.IsServerless)
        {
            return null;
        }

        var path = $"{table.Path}/_settings/{ShardsKey},{WindowKey}?flat_settings=true&expand_wildcards=open";
        var reply = await table.Client.SendAsync(HttpMethod.Get, path, ct);
        if (reply.Status is 403 or 404)
        {
            return reply.Error.IndexMissing ? throw ParallelScan.Changed(table) : null;
        }

        var indices = reply.Require($"describe '{table.Resource}'").Json();
        return new ShardLayout(
            indices.ToDictionary(index => index.Key, index => Number(index.Value, ShardsKey) ?? throw reply.Unexpected()),
            indices.Select(index => Number(index.Value, WindowKey) ?? DefaultWindow).DefaultIfEmpty(DefaultWindow).Min());
    }

    private static int? Number(JsonNode? index, string key) =>
        int.TryParse((index as JsonObject)?["settings"]?[key]?.ToString(), CultureInfo.InvariantCulture, out var number)
            ? number
            : null;
}
