using Microsoft.Extensions.Logging;

namespace Flint.Streams.Cluster.Membership;

/// <summary>
/// While a node comes or goes, Akka warns of each retry. <see cref="ClusterLog"/> says the same once, so those warnings are
/// shown only at the level debug.
/// </summary>
internal sealed class QuietAkkaLog(ILoggerFactory logs) : ILoggerFactory
{
    private static readonly string[] Routine =
    [
        "Tried to associate with unreachable remote address",
        "address is now gated",
        "Disassociated",
        "Marking node(s) as UNREACHABLE",
        "Requested shard homes",
        "Trying to register to coordinator",
        "The ShardCoordinator was unable to",
    ];

    public ILogger CreateLogger(string categoryName) => new Logger(logs.CreateLogger(categoryName));

    public void AddProvider(ILoggerProvider provider) => logs.AddProvider(provider);

    public void Dispose()
    {
        // The factory is the host's.
    }

    private sealed class Logger(ILogger log) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => log.BeginScope(state);

        public bool IsEnabled(LogLevel logLevel) => log.IsEnabled(logLevel);

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            var isRoutine = Array.Exists(Routine, formatter(state, exception).Contains);
            log.Log(isRoutine ? LogLevel.Debug : logLevel, eventId, state, exception, formatter);
        }
    }
}
