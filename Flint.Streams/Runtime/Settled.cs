using System.Runtime.ExceptionServices;

namespace Flint.Streams.Runtime;

/// <summary>How a task ended, as a value that can travel through a stream or a mailbox.</summary>
internal sealed record Settled<T>(T? Value, Exception? Fault);

internal static class Settled
{
    public static async Task<Settled<T>> OfAsync<T>(Task<T> task)
    {
        try
        {
            return new Settled<T>(await task, null);
        }
        catch (Exception fault)
        {
            return new Settled<T>(default, fault);
        }
    }

    /// <param name="last">The last element of a stream, which is null if there was none.</param>
    public static async Task ThrowIfFailedAsync<T>(this Task<Settled<T>> last)
    {
        if (await last is { Fault: { } fault })
        {
            ExceptionDispatchInfo.Throw(fault);
        }
    }
}
