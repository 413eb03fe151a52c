using Flint.Checkpoint.Journal;
using Flint.Engine;

namespace Flint.Streams.Runtime;

/// <summary>A start is nearly all loading of code, on one core. This loads on a second what the first will need last.</summary>
internal static class WarmUp
{
    private static int _begun;

    public static void Begin()
    {
        if (Environment.ProcessorCount > 1 && Interlocked.Exchange(ref _begun, 1) == 0)
        {
            // Whatever fails here fails again where it is needed, and is reported there.
            _ = Settled.OfAsync(EngineThread.RunAsync(LoadAsync).Unwrap());
        }
    }

    private static async Task<bool> LoadAsync()
    {
        await JournalWarmUp.RunAsync();
        EngineLibrary.Load();
        return true;
    }
}
