using Flint.Host.Hosting;
using Flint.Host.Shell.Progress;
using Flint.Host.Shell.Prompt;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Host.Shell;

/// <summary>Runs scripts and the prompt. Each method says whether all went well, having reported what did not.</summary>
internal sealed class SqlShell(ISqlSession session, RowFormat format, Terminal terminal)
{
    private const int ExcerptReach = 60;

    private const string Starters = """
        CREATE TABLE logs USING JSON LOCATION '/var/log/app';
        DESCRIBE TABLE logs;
        SELECT status, count(*) FROM logs GROUP BY status;
        SHOW TABLES;
        SHOW FLINT INDEXES IN spark_catalog;
        """;

    private bool _terminating;

    public Task<bool> UseAsync(string database) =>
        RunAsync($"USE {string.Join('.', database.Split('.').Select(SqlText.Identifier))}", origin: "--database");

    /// <summary>Runs nothing unless the whole script parses, and stops at the first statement that fails.</summary>
    public async Task<bool> RunAsync(string script, string? origin = null)
    {
        using var stop = terminal.ListenForStop();
        try
        {
            foreach (var statement in SqlParser.ParseScript(script))
            {
                var answer = await ExecuteAsync(statement, stop.Token);
                await format.WriteAsync(answer);
                terminal.Warn(answer.Warnings);
            }

            return true;
        }
        catch (OperationCanceledException) when (stop.Token.IsCancellationRequested)
        {
            terminal.ReportError("The statement was cancelled.");
        }
        catch (FlintException fault)
        {
            terminal.ReportError(origin is null ? fault.Message : $"{origin}: {fault.Message}");
            if (fault is SqlException mistake && !terminal.LogsJson)
            {
                PointAt(script, mistake.At);
            }
        }

        _terminating = stop.Terminating;
        return false;
    }

    public async Task<bool> PromptAsync()
    {
        terminal.Error.WriteLine("End each statement with a semicolon. Type help for help, and exit to leave.");
        IStatementReader reader = terminal.Screen is { } screen
            ? new StatementEditor(terminal.Error, screen, new History(terminal))
            : new LineReader(terminal);
        while (!_terminating && reader.Read() is { } typed)
        {
            switch (StatementEnd.CommandIn(typed))
            {
                case "exit":
                    return true;
                case "help":
                    terminal.Error.WriteLine(reader is StatementEditor ? $"{Starters}\n\n{StatementEditor.Keys}" : Starters);
                    break;
                case null when !StatementEnd.IsComplete(typed):
                    // The input has ended in the middle of it.
                    return await RunAsync(typed);
                default:
                    await RunAsync(typed);
                    break;
            }
        }

        return !_terminating;
    }

    private Task<Answer> ExecuteAsync(Statement statement, CancellationToken ct)
    {
        var running = session.ExecuteAsync(InItsPlace(statement), ct);
        return statement is RefreshIndex refresh
            ? new RefreshWatch(terminal, session.GetIndexesAsync)
                .DuringAsync(running, index => RefreshWatch.Names(refresh.Index, index))
            : running;
    }

    // Padded, so that the position in an error is the position in the script.
    private static string InItsPlace(Statement statement) =>
        new string('\n', statement.At.Line - 1) + new string(' ', statement.At.Column - 1) + statement.Text;

    private void PointAt(string script, TextPosition at)
    {
        // Standard error is often a log. A secret's key may stand on the line before it.
        var lines = script.Split('\n');
        if (lines.ElementAtOrDefault(at.Line - 1)?.TrimEnd('\r') is { } line && at.Column >= 1
            && at.Column <= line.Length + 1 && !TypedSecrets.MayBeIn($"{lines.ElementAtOrDefault(at.Line - 2)}\n{line}"))
        {
            var before = Terminal.Printable(line[Math.Max(0, at.Column - 1 - ExcerptReach)..(at.Column - 1)].Replace('\t', ' '));
            var after = Terminal.Printable(
                line[(at.Column - 1)..Math.Min(line.Length, at.Column + ExcerptReach)].Replace('\t', ' '));
            terminal.Error.WriteLine($"  {before}{after}");
            terminal.Error.WriteLine($"  {new string(' ', TextWidth.Of(before))}^");
        }
    }
}
