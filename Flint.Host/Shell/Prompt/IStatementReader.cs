using Flint.Host.Hosting;

namespace Flint.Host.Shell.Prompt;

/// <summary>Asks a person for statements.</summary>
internal interface IStatementReader
{
    const string FirstPrompt = "flint> ";
    const string NextPrompt = "   ... ";

    /// <summary>What was typed, once it is complete or the input has ended. Null when there is no more.</summary>
    string? Read();
}

/// <summary>For a terminal that cannot be drawn on. Editing is left to the terminal itself.</summary>
internal sealed class LineReader(Terminal terminal) : IStatementReader
{
    public string? Read()
    {
        var typed = "";
        do
        {
            terminal.Error.Write(typed.Length == 0 ? IStatementReader.FirstPrompt : IStatementReader.NextPrompt);
            if (terminal.Input.ReadLine() is not { } line)
            {
                terminal.Error.WriteLine();
                return typed.Length == 0 ? null : typed;
            }

            typed += line + "\n";
        }
        while (!StatementEnd.IsComplete(typed));

        return typed;
    }
}
