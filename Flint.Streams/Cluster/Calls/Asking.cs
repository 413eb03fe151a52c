using Akka.Actor;

namespace Flint.Streams.Cluster.Calls;

internal static class Asking
{
    /// <returns>Null if no answer came in time.</returns>
    public static async Task<TAnswer?> TryAskAsync<TAnswer>(
        this ICanTell actor, object message, TimeSpan limit, CancellationToken cancellation)
        where TAnswer : class
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await actor.Ask<TAnswer>(message, limit, cancellation);
        }
        catch (AskTimeoutException)
        {
            return null;
        }
    }
}
