using Flint.Catalog.Indexes;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster;

/// <summary>Finds out whether a checkpoint location is one place for all nodes, by writing here what another must read.</summary>
internal static class SharedStorage
{
    private static readonly NodeService<Probe, bool> Looking = new("find-probe");

    public static void Serve(FlintRuntime runtime) => runtime.Nodes!.Serve(Looking, async (probe, cancellation) =>
    {
        try
        {
            await Checkpoints.Open(runtime, probe.Folder, epoch: 0).FetchAsync(probe.File, cancellation);
            return true;
        }
        catch (FlintException missing) when (missing.Kind != ErrorKind.Unavailable)
        {
            return false;
        }
    });

    public static async Task RequireAsync(FlintRuntime runtime, string location, CancellationToken cancellation)
    {
        if (ClusterRules.IsInDataDirectory(location, runtime.Options))
        {
            throw NotShared($"'{location}' is in the data directory, which each node has for itself.");
        }

        using var scratch = runtime.Scratch.NewFolder();
        var content = scratch.NewPath();
        await File.WriteAllBytesAsync(content, [0], cancellation);
        var address = new BuildAddress(0, $"probe-{Guid.NewGuid():N}", location);
        var folder = Checkpoints.Open(runtime, address, epoch: 0);
        var probe = new Probe(address, await folder.AddAsync(content, "probe", cancellation));
        try
        {
            foreach (var node in runtime.Nodes?.Others ?? [])
            {
                if (!await runtime.Nodes!.AskAsync(node, Looking, probe, cancellation))
                {
                    throw NotShared($"The node {node} does not see what {runtime.Nodes.Self} writes to '{location}'.");
                }
            }
        }
        finally
        {
            await folder.DeleteAsync(CancellationToken.None);
        }
    }

    public static FlintException NotShared(string finding) => new(ErrorKind.Invalid, "CHECKPOINT_NOT_SHARED",
        $"{finding} A cluster's checkpoints must be in S3, or in a folder that every node has under the same path.");

    private sealed record Probe(BuildAddress Folder, StoredFile File);
}
