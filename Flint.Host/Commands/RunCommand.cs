using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.Host.Shell.Progress;

namespace Flint.Host.Commands;

/// <summary><c>flint run</c></summary>
internal static class RunCommand
{
    public static Command Define(SharedOptions shared, Terminal terminal)
    {
        var once = new Option<bool>("--once") { Description = "Bring every auto or incremental index up to date, and exit." };
        var command = new Command("run", "Run the service: the jobs and the HTTP API.") { once };
        command.SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            var configuration = shared.Load(parsed);
            await (parsed.GetValue(once)
                ? RefreshOnceAsync(configuration, terminal, stop.Token)
                : ServeAsync(configuration, terminal, stop.Token));
            return ExitCode.Success;
        });
        return command;
    }

    private static async Task ServeAsync(HostConfiguration configuration, Terminal terminal, CancellationToken stop)
    {
        try
        {
            await new ServiceRunner(configuration, terminal).ServeAsync((_, ct) => Task.Delay(Timeout.Infinite, ct), stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Being told to stop is how a service ends.
        }
    }

    private static Task RefreshOnceAsync(HostConfiguration configuration, Terminal terminal, CancellationToken ct)
    {
        return new ServiceRunner(configuration, terminal).UseAsync(RefreshAsync, ct, pushesMetrics: true);

        async Task RefreshAsync(Node node)
        {
            var watch = new RefreshWatch(terminal, node.Service.GetIndexesAsync);

            // Each index that reads a table repeats what there is to say about it.
            var said = new HashSet<string>();
            if (configuration.DeclaresJobs)
            {
                terminal.Warn((await watch.DuringAsync(node.ApplyAsync(configuration.Declarations, ct))).Where(said.Add));
            }

            terminal.Warn((await watch.DuringAsync(node.Service.RefreshAllAsync(ct))).Where(said.Add));
            foreach (var index in await node.Service.GetIndexesAsync(ct))
            {
                var counters = index.Counters;
                terminal.Inform($"{index.Name}: {counters.RowsRead} rows read so far, "
                    + $"{counters.DeadLetters} dead letters, {counters.DocumentsWritten} documents written");
            }
        }
    }
}
