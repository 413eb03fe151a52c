using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Hosting;

internal static class TerminalHosting
{
    /// <summary>
    /// Makes a generic host log to the terminal and leave signals to the command, which stops its parts in order.
    /// </summary>
    public static IServiceCollection AddTerminalHosting(this IServiceCollection services, TerminalLog log) => services
        .AddSingleton<IHostLifetime, CommandLifetime>()
        .AddLogging(logging => logging.SetMinimumLevel(LogLevel.Debug).AddProvider(log));

    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
