using System.Data.Common;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Hosting;

/// <summary>Logs one line for each event. Libraries are heard only when something is wrong, or at the debug level.</summary>
internal sealed partial class TerminalLog(Terminal terminal, LogLevel level) : ILoggerProvider
{
    public ILogger CreateLogger(string categoryName) => new Logger(terminal, categoryName, categoryName switch
    {
        _ when level <= LogLevel.Debug || categoryName.StartsWith("Flint", StringComparison.Ordinal) => level,

        // They repeat, with a stack trace, the failure to start that the command goes on to report.
        "Microsoft.Extensions.Hosting.Internal.Host" or "Akka.Hosting.AkkaHostedService" => LogLevel.None,
        _ => level > LogLevel.Warning ? level : LogLevel.Warning,
    });

    public void Dispose()
    {
        // The writer belongs to the terminal.
    }

    /// <summary>Akka puts the level, the time and the thread before each of its messages.</summary>
    [GeneratedRegex(@"\A\[[A-Z]+\]\[[^\]]+\]\[Thread \d+\](\[ActorSystem\(\w+\)\] )?")]
    private static partial Regex AkkasHeading();

    private sealed class Logger(Terminal terminal, string category, LogLevel least) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= least;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (!IsEnabled(logLevel))
            {
                return;
            }

            var label = logLevel switch
            {
                <= LogLevel.Debug => "debug",
                LogLevel.Information => "info",
                LogLevel.Warning => "warning",
                _ => "error",
            };
            var message = AkkasHeading().Replace(formatter(state, exception), "");
            var trace = exception is not null && (least <= LogLevel.Debug || IsBug(exception)) ? exception.ToString() : null;
            if (exception is not null && trace is null)
            {
                message += $" {exception.Message}";
            }

            if (terminal.LogsJson)
            {
                var fields = state as IEnumerable<KeyValuePair<string, object?>> ?? [];
                terminal.Error.WriteLine(JsonLogLine.Of(
                    label, message, [new("category", category), new("event", eventId.Name), new("exception", trace), .. fields]));
            }
            else
            {
                var line = $"{DateTime.UtcNow:yyyy-MM-dd'T'HH:mm:ss'Z'} {label}: {Terminal.Printable(message)}";
                terminal.Error.WriteLine(trace is null ? line : line + Environment.NewLine + trace);
            }
        }

        // Only a fault in a program is helped by a stack trace. The others are a user's, a disk's or a network's.
        private static bool IsBug(Exception fault) =>
            fault is not (FlintException or IOException or UnauthorizedAccessException or SocketException or DbException)
            && (fault.InnerException is not { } cause || IsBug(cause));
    }
}
