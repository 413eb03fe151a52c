using Microsoft.Extensions.Logging;

namespace Flint.Streams.Indexes;

internal static partial class JobLog
{
    [LoggerMessage(LogLevel.Warning, "{Index} waits and will try again. {Fault}")]
    public static partial void Waiting(ILogger log, string index, string fault);

    /// <param name="bug">Given only for a fault of Flint's own, so that a user's mistake prints no stack trace.</param>
    [LoggerMessage(LogLevel.Error, "{Index} failed. {Fault}")]
    public static partial void Failed(ILogger log, Exception? bug, string index, string fault);
}
