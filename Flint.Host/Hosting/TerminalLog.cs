using Flint.Sql.Errors;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Hosting;

/// <summary>Logs one line for each event. Libraries are heard only when something is wrong, or at the debug level.</summary>
internal sealed class TerminalLog(TextWriter error, LogLevel level) : ILoggerProvider
{
    public ILogger CreateLogger(string categoryName) => new Logger(error, categoryName switch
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

    private sealed class Logger(TextWriter error, LogLevel least) : ILogger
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
            var cause = exception switch
            {
                null => "",
                FlintException when least > LogLevel.Debug => " " + Terminal.Printable(exception.Message),
                _ => Environment.NewLine + exception,
            };
            error.WriteLine(
                $"{DateTime.UtcNow:yyyy-MM-dd'T'HH:mm:ss'Z'} {label}: {Terminal.Printable(formatter(state, exception))}{cause}");
        }
    }
}
