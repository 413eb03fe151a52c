using Flint.Catalog.Indexes;
using Flint.Checkpoint.Storage;
using Flint.Sql.Errors;
using Flint.Streams.Cluster;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Indexes;

/// <summary>
/// Each generation keeps its files in a folder of its own inside the checkpoint location, and deletes nothing else there.
/// The folder's name starts with an underscore, so that no table ever reads it as input.
/// </summary>
internal static class Checkpoints
{
    /// <param name="copies">For a node that only visits the folder, and must not keep copies of its remote files.</param>
    public static CheckpointFolder Open(FlintRuntime runtime, BuildAddress build, long epoch, ScratchSpace? copies = null)
    {
        var location = build.CheckpointLocation ?? DefaultLocation(runtime.Options);
        var folder = $"{location.TrimEnd('/')}/_flint-{build.Token}";
        var store = S3Location.IsS3(folder) ? runtime.Sources.OpenCheckpoint(folder, copies) : new LocalCheckpointStore(folder);
        return new CheckpointFolder(store, folder, epoch);
    }

    /// <summary>A link may have appeared in a folder that is open to remote statements, after one of them named it.</summary>
    public static void RequireConfined(FlintRuntime runtime, IndexDefinition index)
    {
        if (index is { Declared: false, Options.CheckpointLocation: not null, Checkpoint: { } location })
        {
            AllowedRoots.CheckStaysInside(location, runtime.Options.AllowedRoots);
        }
    }

    public static async Task RequireWritableAsync(IndexContext context, string? location)
    {
        if (location is null)
        {
            return;
        }

        using var scratch = context.Runtime.Scratch.NewFolder();
        var probe = scratch.NewPath();
        await File.WriteAllBytesAsync(probe, [0], context.Cancellation);
        var folder = context.CheckpointOf(new BuildAddress(0, $"probe-{Guid.NewGuid():N}", location));
        try
        {
            await folder.AddAsync(probe, "probe", context.Cancellation);
            await folder.DeleteAsync(context.Cancellation);
        }
        catch (Exception fault)
            when (fault is IOException or UnauthorizedAccessException or FlintException { Kind: not ErrorKind.Unavailable })
        {
            throw new FlintException(ErrorKind.Invalid, "CHECKPOINT_NOT_WRITABLE",
                $"The checkpoint location '{location}' cannot be written: {fault.Message} " +
                "Choose another, or leave the option out.",
                fault);
        }

        if (context.Runtime.Options.Cluster is not null)
        {
            await SharedStorage.RequireAsync(context.Runtime, location, context.Cancellation);
        }
    }

    private static string DefaultLocation(FlintOptions options) => options.Cluster is null
        ? Path.GetFullPath(Path.Combine(options.DataDirectory, "checkpoints"))
        : throw SharedStorage.NotShared(
            "This index keeps its checkpoint in the data directory of a single service. Rebuild it with REFRESH ... FULL.");
}
