using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using Flint.Host.Commands.Snapshots;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.Sql.Errors;

namespace Flint.Host.Commands;

/// <summary>The <c>flint</c> executable: picks the command, and turns its outcome into a message and an exit code.</summary>
internal static class FlintCommandLine
{
    private const int BrokenPipe = 32;

    public static RootCommand Define(Terminal terminal)
    {
        var shared = new SharedOptions(terminal);
        var root = new RootCommand("Keeps materialized views and indexes current in OpenSearch, from files, S3 and Kafka.")
        {
            DemoCommand.Define(shared, terminal),
            RunCommand.Define(shared, terminal),
            SqlCommand.Define(shared, terminal),
            CheckCommand.Define(shared, terminal),
            new CatalogCommand(shared, terminal).Define(),
            SnapshotCommand.Define(shared, terminal),
            StoreCommand.Define(shared, terminal),
        };
        shared.AddTo(root);
        root.Options.OfType<HelpOption>().Single().Action = new CommandHelp();
        return root;
    }

    public static async Task<int> RunAsync(IReadOnlyList<string> arguments, Terminal terminal)
    {
        if (arguments is ["help", ..])
        {
            arguments = [.. arguments.Skip(1), "--help"];
        }

        // An argument that begins with @ is text like any other, not the name of a file of arguments.
        var parsed = Define(terminal).Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        var invocation = new InvocationConfiguration
        {
            Output = parsed.Errors.Count > 0 ? terminal.Error : terminal.Output,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        try
        {
            if (parsed.Errors.Count > 0)
            {
                ReportMisuse(parsed, invocation, terminal);
                return ExitCode.Misuse;
            }

            var exitCode = await parsed.InvokeAsync(invocation);
            await terminal.Output.FlushAsync();
            return exitCode;
        }
        catch (IOException fault) when (fault.HResult == BrokenPipe)
        {
            // The reader has seen enough, as head does.
            return ExitCode.Failure;
        }
        catch (Exception fault)
        {
            terminal.ReportError(fault switch
            {
                FlintException or IOException or UnauthorizedAccessException => fault.Message,
                OperationCanceledException => "Stopped before it was done.",
                _ => $"Flint failed unexpectedly. Please report this: {fault}",
            });
            return fault is ConfigurationException ? ExitCode.Misuse : ExitCode.Failure;
        }
    }

    // A mistake gets its message and a pointer, so that it does not scroll away. Who leaves a word out gets the whole help.
    private static void ReportMisuse(ParseResult parsed, InvocationConfiguration invocation, Terminal terminal)
    {
        var command = parsed.CommandResult.Command;
        var lacksWord = command.Subcommands.Count + command.Arguments.Count > 0 && parsed.UnmatchedTokens.Count == 0;
        if (parsed.Action is ParseErrorAction explanation)
        {
            explanation.ShowHelp = lacksWord;
        }

        parsed.Invoke(invocation);
        if (parsed.UnmatchedTokens is [var stray, ..] && OptionLackedBy(stray, command) is { } hint)
        {
            terminal.Inform(hint);
        }

        if (!lacksWord)
        {
            terminal.Inform($"'{CommandHelp.NameOf(command)} --help' shows its options, with examples.");
        }
    }

    private static string? OptionLackedBy(string stray, Command command) => (command.Name, Path.GetExtension(stray)) switch
    {
        _ when stray.StartsWith('-') => null,
        ("sql", ".sql") => "To run a file of statements, put -f before it.",
        ("sql", not ".conf") => "To run a statement, put -e before it.",
        ("sql" or "run" or "check", not ("" or ".sql")) => "To use a configuration file, put --config before it.",
        _ => null,
    };
}
