using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.Sql.Errors;

namespace Flint.Host.Commands;

/// <summary><c>flint check</c></summary>
internal static class CheckCommand
{
    public static Command Define(SharedOptions shared, Terminal terminal)
    {
        var command = new Command("check", "Check the configuration, the SQL of every job and the connections. Changes nothing.");
        command.SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            var configuration = shared.Load(parsed);
            terminal.Warn(configuration.Http.AllowedRoots
                .Where(root => !Path.Exists(root))
                .Select(root => $"flint.files.allowed-roots names '{root}', which does not exist."));
            await CheckAsync(configuration, terminal, stop.Token);
            terminal.Output.WriteLine(configuration.Service.OpenSearch.Url is null
                ? "The configuration is valid. It sets no flint.opensearch.url, so indexes go to the embedded store."
                : "The configuration is valid, and OpenSearch answers.");
            return ExitCode.Success;
        });
        return command;
    }

    private static async Task CheckAsync(HostConfiguration configuration, Terminal terminal, CancellationToken ct)
    {
        var directory = configuration.Service.DataDirectory;
        try
        {
            if (configuration.Service.Postgres is null && DirectoryLock.WasUsedByService(directory))
            {
                await CheckInAsync(directory);
                return;
            }
        }
        catch (FlintException fault) when (fault.Code == DirectoryLock.InUseCode)
        {
            terminal.Warn([$"{directory} is in use, so this check knows only the tables that the configuration declares."]);
        }

        using var scratch = new ScratchDirectory("check");
        await CheckInAsync(scratch.Path);

        Task CheckInAsync(string dataDirectory)
        {
            var service = configuration.Service with { DataDirectory = dataDirectory, OnlyReads = true };
            var placed = configuration with { Service = service };
            return new ServiceRunner(placed, terminal).UseAsync(
                async node => terminal.Warn(await node.CheckAsync(configuration.Declarations, ct)), ct);
        }
    }
}
