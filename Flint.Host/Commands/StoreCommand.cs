using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;

namespace Flint.Host.Commands;

/// <summary><c>flint store</c></summary>
internal static class StoreCommand
{
    public static Command Define(SharedOptions shared, Terminal terminal)
    {
        var port = new NumberOption(
            "--port", 0, ushort.MaxValue, "The port on loopback. The default is 9270; 0 takes a free one.");
        var command = new Command("store", "Run the embedded store alone, as a stand-in for OpenSearch.") { port };
        command.SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            var configuration = shared.Load(parsed);
            await using var store = await EmbeddedStore.StartAsync(
                configuration.Service.DataDirectory,
                parsed.GetValue(port) ?? configuration.StorePort ?? HostConfiguration.DefaultStorePort,
                CancellationToken.None);
            terminal.Inform($"The embedded store is for trials and tests. Ready at {store.Address}");
            await Task.Delay(Timeout.Infinite, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return ExitCode.Success;
        });
        return command;
    }
}
