using System.Net;
using Flint.Sql.Errors;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Cluster;

/// <summary>What a cluster needs of its options. Each is named by its configuration key.</summary>
internal static class ClusterRules
{
    public static void Require(FlintOptions options)
    {
        if (FindMistakes(options).FirstOrDefault() is { } mistake)
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_CONFIGURATION", $"flint.cluster {mistake}");
        }
    }

    /// <returns>Sentences that go on from "flint.cluster".</returns>
    public static IEnumerable<string> FindMistakes(FlintOptions options)
    {
        if (options.Cluster is not { } cluster)
        {
            yield break;
        }

        if (options.Postgres is null)
        {
            yield return "needs a journal that all nodes share. Set flint.journal.postgres.";
        }

        if (options.OpenSearch.Url is null)
        {
            yield return "cannot use the embedded store, which each node would have for itself. Set flint.opensearch.url.";
        }

        if (options.CheckpointRoot is not { } root || IsInDataDirectory(root, options))
        {
            yield return "needs checkpoints that all nodes reach. "
                + "Set flint.checkpoint.root to S3 or to a shared folder, outside the data directory.";
        }

        if (Uri.CheckHostName(cluster.Host) == UriHostNameType.Unknown || cluster.Host is "0.0.0.0" or "::")
        {
            yield return $"needs a host at which the other nodes reach this one, not '{cluster.Host}'. "
                + "To listen on every interface, set flint.cluster.bind-host.";
        }
        else if (!IsLoopback(cluster.BindHost ?? cluster.Host) && cluster is { Tls: null, AllowUnauthenticated: false })
        {
            yield return "would let anyone who reaches its port join the cluster. Set flint.cluster.tls, "
                + "or flint.cluster.allow-unauthenticated = true on a network that only the nodes can reach.";
        }

        if (cluster.FailureTimeout < TimeSpan.FromSeconds(1) || cluster.FailureTimeout > TimeSpan.FromHours(1))
        {
            yield return "needs a failure-timeout from 1 second to 1 hour.";
        }
    }

    public static bool IsInDataDirectory(string location, FlintOptions options) =>
        !S3Location.IsS3(location)
        && Path.GetRelativePath(options.DataDirectory, Sources.Locations.Normalize(location)) is var relative
        && relative.Split(Path.DirectorySeparatorChar)[0] != ".."
        && !Path.IsPathRooted(relative);

    private static bool IsLoopback(string host) =>
        host == "localhost" || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));
}
