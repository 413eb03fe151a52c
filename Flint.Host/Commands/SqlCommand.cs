using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.Host.Shell;

namespace Flint.Host.Commands;

/// <summary><c>flint sql</c></summary>
internal static class SqlCommand
{
    public static Command Define(SharedOptions shared, Terminal terminal)
    {
        var text = new Option<string>("--execute", "-e")
        {
            Description = "Statements, separated by semicolons.",
            HelpName = "TEXT",
        };
        var file = new Option<string>("--file", "-f") { Description = "A file of statements.", HelpName = "FILE" };
        var server = new Option<string>("--server") { Description = "Send them to this running service.", HelpName = "URL" };
        var database = new Option<string>("--database") { Description = "The database to start in.", HelpName = "NAME" };
        var format = new Option<string>("--format") { Description = "How rows are printed.", DefaultValueFactory = _ => "table" };
        format.AcceptOnlyFromAmong("table", "jsonl", "csv");

        var command = new Command("sql", "Run SQL from an argument, a file, standard input or a prompt.")
        {
            text, file, server, database, format,
        };
        command.SetAction(async (parsed, _) =>
        {
            var configuration = shared.Load(parsed);
            var source = ReadSource(parsed.GetValue(text), parsed.GetValue(file), terminal);
            if (parsed.GetValue(server) is { } url)
            {
                using var remote = new RemoteSession(ServerAddress(url), configuration.Http.Token);
                return await RunAsync(remote);
            }

            var exitCode = ExitCode.Failure;
            await new ServiceRunner(configuration, terminal).UseAsync(RunLocallyAsync, CancellationToken.None);
            return exitCode;

            async Task RunLocallyAsync(Node node)
            {
                if (configuration.Declarations.All.Count > 0)
                {
                    terminal.Warn(await node.ApplyAsync(configuration.Declarations, CancellationToken.None));
                }

                exitCode = await RunAsync(new LocalSession(node.Service));
            }

            async Task<int> RunAsync(ISqlSession session)
            {
                var shell = new SqlShell(session, RowFormat.Named(parsed.GetValue(format)!, terminal.Output), terminal);
                var opened = parsed.GetValue(database) is not { } name || await shell.UseAsync(name);
                var succeeded = opened
                    && await (source is null ? shell.PromptAsync() : shell.RunAsync(source, parsed.GetValue(file)));
                return succeeded ? ExitCode.Success : ExitCode.Failure;
            }
        });
        return command;
    }

    /// <summary>Null if statements are to come from the prompt.</summary>
    private static string? ReadSource(string? text, string? file, Terminal terminal) => (text, file) switch
    {
        (not null, not null) => throw new ConfigurationException("Give either -e or -f, not both."),
        (not null, null) => text,
        (null, not (null or "-")) => TextFiles.Read(file, new Place("--file")),
        _ => terminal.Interactive && file is null ? null : terminal.Input.ReadToEnd(),
    };

    public static Uri ServerAddress(string url) =>
        Uri.TryCreate(url, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? address
            : throw new ConfigurationException($"--server must be an address such as http://127.0.0.1:8470, not '{url}'.");
}
