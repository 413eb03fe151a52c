using Flint.Engine;

namespace Flint.Streams.Runtime;

/// <summary>The engine's calls block, and the thread pool must stay free for actors and requests.</summary>
internal static class EngineThread
{
    private static readonly EngineThreadPool Threads = new();

    public static Task<T> RunAsync<T>(Func<T> work) =>
        Task.Factory.StartNew(
            () =>
            {
                InvariantCulture.Use();
                return work();
            },
            CancellationToken.None,
            TaskCreationOptions.HideScheduler | TaskCreationOptions.RunContinuationsAsynchronously,
            Threads);

    public static Task RunAsync(Action work) => RunAsync(() =>
    {
        work();
        return true;
    });
}
