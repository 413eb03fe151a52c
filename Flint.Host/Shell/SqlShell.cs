using Flint.Catalog.Tables;
using Flint.Host.Hosting;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Host.Shell;

/// <summary>Runs scripts and the prompt. Each method says whether all went well, having reported what did not.</summary>
internal sealed class SqlShell(ISqlSession session, RowFormat format, Terminal terminal)
{
    private const int ExcerptReach = 60;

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
                var answer = await session.ExecuteAsync(InItsPlace(statement), stop.Token);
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
            if (fault is SqlException mistake)
            {
                PointAt(script, mistake.At);
            }
        }

        _terminating = stop.Terminating;
        return false;
    }

    public async Task<bool> PromptAsync()
    {
        terminal.Error.WriteLine("End each statement with a semicolon. Type exit, or press Ctrl+D, to leave.");
        var typed = "";
        while (!_terminating)
        {
            terminal.Error.Write(typed.Length == 0 ? "flint> " : "   ... ");
            if (await terminal.Input.ReadLineAsync() is not { } line)
            {
                terminal.Error.WriteLine();
                return typed.Length == 0 || await RunAsync(typed);
            }

            if (typed.Length == 0 && line.Trim().TrimEnd(';').ToLowerInvariant() is "exit" or "quit")
            {
                return true;
            }

            typed += line + "\n";
            if (StatementEnd.IsComplete(typed))
            {
                await RunAsync(typed);
                typed = "";
            }
        }

        return false;
    }

    // Padded, so that the position in an error is the position in the script.
    private static string InItsPlace(Statement statement) =>
        new string('\n', statement.At.Line - 1) + new string(' ', statement.At.Column - 1) + statement.Text;

    private void PointAt(string script, TextPosition at)
    {
        // Standard error is often a log. A secret's key may stand on the line before it.
        var lines = script.Split('\n');
        if (lines.ElementAtOrDefault(at.Line - 1)?.TrimEnd('\r') is { } line && at.Column >= 1
            && at.Column <= line.Length + 1 && !Secrets.MayBeIn($"{lines.ElementAtOrDefault(at.Line - 2)}\n{line}"))
        {
            var before = Terminal.Printable(line[Math.Max(0, at.Column - 1 - ExcerptReach)..(at.Column - 1)].Replace('\t', ' '));
            var after = Terminal.Printable(
                line[(at.Column - 1)..Math.Min(line.Length, at.Column + ExcerptReach)].Replace('\t', ' '));
            terminal.Error.WriteLine($"  {before}{after}");
            terminal.Error.WriteLine($"  {new string(' ', TableFormat.WidthOf(before))}^");
        }
    }
}
