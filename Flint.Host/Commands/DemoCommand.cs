using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Flint.Host.Configuration;
using Flint.Host.Demo;
using Flint.Host.Hosting;
using Flint.Host.Http;
using Flint.Host.Shell;
using Flint.Streams;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Commands;

/// <summary><c>flint demo</c></summary>
internal sealed class DemoCommand(Terminal terminal, int? seconds)
{
    private static readonly TimeSpan FileInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan PrintInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan CatchUpLimit = TimeSpan.FromSeconds(30);

    public static Command Define(SharedOptions shared, Terminal terminal)
    {
        var seconds = new NumberOption("--seconds", 0, 86_400, "Stop after this long, and print the view.");
        var command = new Command("demo", "Try Flint on generated live logs. Needs nothing else, and leaves nothing behind.")
        {
            seconds,
        };
        command.SetAction((parsed, _) => new DemoCommand(terminal, parsed.GetValue(seconds)).RunAsync(shared.Load(parsed)));
        return command;
    }

    private async Task<int> RunAsync(HostConfiguration configuration)
    {
        using var stop = terminal.ListenForStop();
        using var scratch = configuration.HasDataDirectory ? null : new ScratchDirectory("demo");
        var dataDirectory = scratch?.Path ?? configuration.Service.DataDirectory;
        var folder = Directory.CreateDirectory(Path.Combine(dataDirectory, "demo-logs")).FullName;
        var logs = new DemoLogs(folder);
        var script = DemoScript.For(folder);
        var demo = configuration with
        {
            Service = configuration.Service with { DataDirectory = dataDirectory },
            Http = configuration.Http with
            {
                Port = configuration.Http.Port ?? FreeOrAny(HttpOptions.DefaultPort),
                AllowedRoots = [.. configuration.Http.AllowedRoots, folder],
            },
            StorePort = configuration.StorePort ?? FreeOrAny(HostConfiguration.DefaultStorePort),
            Verbosity = configuration.Verbosity ?? LogLevel.Warning,
            Declarations = configuration.Declarations.With(new Declaration("The demo", script)),
            DeclaresJobs = true,
        };

        terminal.Error.WriteLine($"{script}\n");
        try
        {
            await new ServiceRunner(demo, terminal).ServeAsync((node, ct) => PlayAsync(node, logs, ct), stop.Token);
        }
        catch (OperationCanceledException) when (stop.Token.IsCancellationRequested)
        {
            // Ctrl+C is the usual end.
        }

        return ExitCode.Success;
    }

    private async Task PlayAsync(ServedNode node, DemoLogs logs, CancellationToken ct)
    {
        terminal.Error.WriteLine($"""
            A new log file arrives every second, and the three indexes follow. Ctrl+C stops.
            Watch them in the console at {node.ApiUrl}/ or try:
              flint sql --server {node.ApiUrl} -e "SELECT service, sum(errors) FROM traffic GROUP BY service"
              curl {node.ApiUrl}/v1/indexes
            """);
        if (node.StoreUrl is { } store)
        {
            terminal.Error.WriteLine($"  curl {store}/flint_spark_catalog_default_traffic/_search");
        }

        var clock = Stopwatch.StartNew();
        var nextPrint = TimeSpan.Zero;
        for (logs.WriteFile(); seconds is null || clock.Elapsed.TotalSeconds < seconds; logs.WriteFile())
        {
            if (seconds is null && clock.Elapsed >= nextPrint)
            {
                await PrintViewAsync(node.Service, logs, ct);
                nextPrint = clock.Elapsed + PrintInterval;
            }

            await Task.Delay(FileInterval, ct);
        }

        await PrintViewAsync(node.Service, logs, ct);
    }

    private async Task PrintViewAsync(FlintService service, DemoLogs logs, CancellationToken ct)
    {
        var waited = Stopwatch.StartNew();
        var indexes = await service.GetIndexesAsync(ct);
        while (waited.Elapsed < CatchUpLimit && indexes.Any(index => DemoScript.IsBehind(index, logs)))
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), ct);
            indexes = await service.GetIndexesAsync(ct);
        }

        terminal.Error.WriteLine($"\n{logs.RowsWritten} requests logged in {logs.FilesWritten} files.");
        foreach (var index in indexes)
        {
            terminal.Error.WriteLine(
                $"{index.Name}: {index.Counters.DocumentsWritten} documents written. {index.LastError}".TrimEnd());
        }

        await new TableFormat(
            terminal.Output).WriteAsync(await new LocalSession(service).ExecuteAsync(DemoScript.LatestWindows, ct));
    }

    // The demo should work beside whatever else is running.
    private static int FreeOrAny(int port)
    {
        try
        {
            using var probe = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            probe.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return port;
        }
        catch (SocketException)
        {
            return 0;
        }
    }
}
