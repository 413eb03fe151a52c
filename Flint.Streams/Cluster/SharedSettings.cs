using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster;

/// <summary>Keeps out a node that would write the cluster's indexes to another OpenSearch, or under other names.</summary>
internal static class SharedSettings
{
    private static readonly TimeSpan IdentityLimit = TimeSpan.FromSeconds(5);
    private static readonly NodeService<bool, Settings> Describing = new("describe-settings");

    public static void Serve(FlintRuntime runtime) =>
        runtime.Nodes!.Serve(Describing, (_, cancellation) => ReadAsync(runtime, cancellation));

    public static async Task RequireAsync(FlintRuntime runtime, CancellationToken cancellation)
    {
        foreach (var node in runtime.Nodes!.Others)
        {
            var ours = await ReadAsync(runtime, cancellation);
            var theirs = await runtime.Nodes.AskAsync(node, Describing, true, cancellation);
            if (ours.DefaultCatalog != theirs.DefaultCatalog)
            {
                throw Differing(
                    $"flint.default-catalog is '{ours.DefaultCatalog}' here, and '{theirs.DefaultCatalog}' on {node}.");
            }

            if (ours.OpenSearchId is { } id && id != (theirs.OpenSearchId ?? id))
            {
                throw Differing(
                    $"flint.opensearch.url, {ours.OpenSearch}, leads to another OpenSearch than {theirs.OpenSearch} on {node}.");
            }
        }
    }

    private static FlintException Differing(string finding) => new(ErrorKind.Invalid, "NODES_DIFFER",
        $"{finding} Give this node the same, or stop all nodes to change it.");

    private static async Task<Settings> ReadAsync(FlintRuntime runtime, CancellationToken cancellation)
    {
        // Addresses may differ for one cluster, so its own id decides. An OpenSearch that does not tell keeps no node out.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(IdentityLimit);
        var id = await Settled.OfAsync(ReadIdAsync());
        return new Settings(runtime.Options.DefaultCatalog, runtime.OpenSearch.Address, id.Value);

        async Task<string?> ReadIdAsync()
        {
            var reply = await runtime.OpenSearch.SendAsync(HttpMethod.Get, "/?filter_path=cluster_uuid", limit.Token);
            return reply.Require("identify itself").Json()["cluster_uuid"]?.ToString() is { } uuid and not "_na_" ? uuid : null;
        }
    }

    private sealed record Settings(string DefaultCatalog, string OpenSearch, string? OpenSearchId);
}
