using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Storage;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

internal static class DeadLetterArchives
{
    public static DeadLetterArchive DeadLettersIn(this FlintRuntime runtime, CheckpointFolder folder) =>
        new(folder, runtime.Scratch.Root, runtime.Options.DeadLetterRetention);
}
