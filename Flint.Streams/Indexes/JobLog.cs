using Microsoft.Extensions.Logging;

namespace Flint.Streams.Indexes;

internal static partial class JobLog
{
    [LoggerMessage(LogLevel.Warning, "{Index} waits and will try again. {Fault}", EventName = "IndexWaiting")]
    public static partial void Waiting(ILogger log, string index, string fault);

    [LoggerMessage(LogLevel.Information, "{Index} goes on, after waiting {Seconds} s.", EventName = "IndexRecovered")]
    public static partial void Recovered(ILogger log, string index, long seconds);

    [LoggerMessage(LogLevel.Warning, "{Index} gets no input: '{Location}' no longer exists.", EventName = "LocationGone")]
    public static partial void LocationGone(ILogger log, string index, string location);

    [LoggerMessage(LogLevel.Information, "{Index} reads '{Location}' again.", EventName = "LocationBack")]
    public static partial void LocationBack(ILogger log, string index, string location);

    /// <param name="bug">Given only for a fault of Flint's own, so that a user's mistake prints no stack trace.</param>
    [LoggerMessage(LogLevel.Error, "{Index} failed. {Fault}", EventName = "IndexFailed")]
    public static partial void Failed(ILogger log, Exception? bug, string index, string fault);
}
