using System.Text.Json.Nodes;
using Flint.Catalog.Indexes;
using Flint.OpenSearch.Indexes;
using Flint.Streams.Indexes.Lifecycle;

namespace Flint.Streams.Indexes.Metadata;

/// <summary>
/// An index's entry in Flint's log index. The journal is the authority; this is for the tools that read Flint's.
/// </summary>
internal static class StateDocument
{
    private const int LongestError = 1000;

    public static JsonObject Of(IndexContext context)
    {
        var state = context.State;
        return new JsonObject
        {
            ["version"] = "1.1",
            ["latestId"] = StateLogIndex.IdOf(context.Key),
            ["type"] = "flintindexstate",
            ["state"] = state.Phase == IndexPhase.Active && context.Activity.Report.Refreshing
                ? "refreshing"
                : Admission.StateName(state),
            ["applicationId"] = "unknown",
            ["jobId"] = "unknown",
            ["dataSourceName"] = context.Runtime.Options.DataSourceName ?? "",
            ["jobStartTime"] = Milliseconds(state.JobStartedAt),
            ["lastRefreshStartTime"] = Milliseconds(state.LastRefresh?.StartedAt),
            ["lastRefreshCompleteTime"] = Milliseconds(state.LastRefresh?.At),
            ["lastUpdateTime"] = Milliseconds(context.Now),
            ["error"] = state.Error is { Length: > LongestError } error ? $"{error[..LongestError]}..." : state.Error ?? "",
        };
    }

    private static long Milliseconds(DateTimeOffset? time) => time?.ToUnixTimeMilliseconds() ?? 0;
}

internal sealed class OpenSearchStateLog(StateLogIndex log) : IIndexStateLog
{
    public Task WriteAsync(string index, JsonObject entry, CancellationToken cancellation) =>
        log.WriteAsync(index, entry, cancellation);

    public Task<JsonObject?> ReadAsync(string index, CancellationToken cancellation) => log.ReadAsync(index, cancellation);

    public Task DeleteAsync(string index, CancellationToken cancellation) => log.DeleteAsync(index, cancellation);
}
