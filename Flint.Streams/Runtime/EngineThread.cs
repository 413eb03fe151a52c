using Flint.Engine;

namespace Flint.Streams.Runtime;

/// <summary>The engine's calls block, and the thread pool must stay free for actors and requests.</summary>
internal static class EngineThread
{
    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(
            () =>
            {
                InvariantCulture.Use();
                return work();
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
            TaskScheduler.Default);

    public static Task RunAsync(Action work) => RunAsync(() =>
    {
        work();
        return true;
    });
}
