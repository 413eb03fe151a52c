using System.Text.Json.Nodes;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots;

/// <summary>Reads the replies about snapshots, where lasting refusals come with the status of a passing fault.</summary>
internal static class SnapshotReplies
{
    /// <param name="action">Completes "OpenSearch could not ...".</param>
    public static JsonObject Accepted(this Reply reply, string action) =>
        reply.Succeeded ? reply.Json() : throw Explain(reply.Error, reply.Address, action);

    public static bool IsDiskFull(ServerError error) => error.Type == "index_create_block_exception"
        || error.Reason.Contains("flood-stage watermark")
        || error.Reason.Contains("No space left on device");

    public static FlintException Explain(ServerError error, string address, string action)
    {
        var (code, remedy) = error switch
        {
            _ when IsDiskFull(error) => ("DISK_FULL", " Its disk is full. Free some space, then run the command again."),
            _ when error.Reason.Contains("path.repo") || error.Type == "repository_verification_exception" =>
                ("REPOSITORY_UNREACHABLE", " Every node must reach the location; a folder must be under its path.repo."),
            _ when error.Reason.Contains("repository type [s3] does not exist") =>
                ("REPOSITORY_UNREACHABLE", " Install the repository-s3 plugin on every node."),
            _ when error.Reason.Contains("snapshot was created with") =>
                ("SNAPSHOT_VERSION", " Build the snapshot with the cluster's own version."),
            { Unauthorized: true } => ("OPENSEARCH_UNAUTHORIZED", " Check Flint's credentials and its role."),
            _ => ("SNAPSHOT_FAILED", ""),
        };
        return new FlintException(ErrorKind.Failed, code, $"OpenSearch at {address} could not {action}: {error}.{remedy}");
    }

    public static async Task<string> ReadVersionAsync(this OpenSearchClient client, CancellationToken ct)
    {
        var reply = await client.SendAsync(HttpMethod.Get, "/", ct);
        return (reply.Accepted("identify itself")["version"] as JsonObject)?["number"]?.ToString() ?? throw reply.Unexpected();
    }

    /// <summary>A count leaves out the shards that are absent and still succeeds, so they are counted too.</summary>
    /// <param name="shard">The only one to count, or null for all.</param>
    public static async Task<long> CountAsync(this OpenSearchClient client, string index, int? shard, CancellationToken ct)
    {
        var path = $"/{OpenSearchClient.Segment(index)}/_count{(shard is null ? "" : $"?preference=_shards:{shard}")}";
        var reply = await client.SendAsync(HttpMethod.Get, path, ct);
        var counted = reply.Accepted($"count the documents of '{index}'");
        return (int?)counted["_shards"]?["successful"] == (int?)counted["_shards"]?["total"]
            ? (long?)counted["count"] ?? throw reply.Unexpected()
            : throw Failure($"Some shards of '{index}' at {client.Address} do not answer. Check the cluster's health.");
    }

    public static FlintException Failure(string message) => new(ErrorKind.Failed, "SNAPSHOT_FAILED", message);

    /// <summary>Tidies up after work that may have been cancelled. Its own failure must not hide the work's outcome.</summary>
    /// <returns>Whether it is gone.</returns>
    public static async Task<bool> TryDeleteAsync(this OpenSearchClient client, string path)
    {
        using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(30));
        try
        {
            return await client.SendAsync(HttpMethod.Delete, path, limit.Token) is { Succeeded: true } or { Status: 404 };
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            return false;
        }
    }
}
