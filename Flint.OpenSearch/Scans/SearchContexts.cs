using System.Text.Json.Nodes;
using Flint.OpenSearch.Tables;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Scans;

/// <summary>What points in time and scrolls have in common.</summary>
internal static class SearchContexts
{
    private static readonly TimeSpan CloseTimeout = TimeSpan.FromSeconds(2);

    public static string KeepAlive(SearchTable table) => (long)table.Reading.KeepAlive.TotalMilliseconds switch
    {
        var milliseconds when milliseconds % 60_000 == 0 => $"{milliseconds / 60_000}m",
        var milliseconds => $"{milliseconds}ms",
    };

    public static async Task CloseAsync(SearchTable table, string path, JsonObject body)
    {
        using var deadline = new CancellationTokenSource(CloseTimeout);
        try
        {
            await table.Client.SendAsync(HttpMethod.Delete, path, body, deadline.Token);
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            // It expires by itself, and this fault must not hide the scan's own result.
        }
    }
}
