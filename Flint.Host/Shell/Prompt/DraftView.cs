using System.Globalization;
using System.Text;
using Flint.Host.Hosting;

namespace Flint.Host.Shell.Prompt;

/// <summary>Draws a draft behind its prompts. It moves the cursor only relatively, so it never has to ask the terminal.</summary>
internal sealed class DraftView(TextWriter output, IScreen screen)
{
    private string _shown = "";
    private int _cursorRow;
    private bool _cursorIsAtEnd = true;

    /// <summary>Of a draft that is taller than the screen, shows the rows up to the caret.</summary>
    public void Show(Draft draft)
    {
        var (rows, row, column) = LayOut(draft);
        var first = Math.Max(0, row + 1 - screen.Height);
        Draw([.. rows.Skip(first).Take(screen.Height)], row - first, column);
    }

    /// <summary>Leaves all of the text on the screen, and goes to the next line.</summary>
    public void Finish(string text)
    {
        var (rows, row, column) = LayOut(Draft.Of(text));
        Draw(rows, row, column);
        output.Write("\r\n");
        Forget();
    }

    public void ClearScreen()
    {
        output.Write("\e[H\e[2J");
        Forget();
    }

    private void Forget() => (_shown, _cursorRow, _cursorIsAtEnd) = ("", 0, true);

    private void Draw(List<string> rows, int row, int column)
    {
        var picture = string.Join("\r\n", rows);
        var onlyGrew = _cursorIsAtEnd && picture.StartsWith(_shown, StringComparison.Ordinal);
        var drawing = onlyGrew ? picture[_shown.Length..] : $"{Up(_cursorRow)}\r\e[J{picture}";

        (_shown, _cursorRow, _cursorIsAtEnd) = (picture, row, row == rows.Count - 1 && column == TextWidth.Of(rows[^1]));
        output.Write(_cursorIsAtEnd ? drawing : $"{drawing}{Up(rows.Count - 1 - row)}\e[{column + 1}G");
    }

    private static string Up(int rows) => rows > 0 ? $"\e[{rows}A" : "";

    private (List<string> Rows, int Row, int Column) LayOut(Draft draft)
    {
        // The last column stays free, because terminals differ in where the cursor goes once it is filled.
        var room = screen.Width - 1;
        var rows = new List<string>();
        var row = new StringBuilder(IStatementReader.FirstPrompt);
        var width = row.Length;
        var caret = (Row: 0, Column: width);
        for (var place = 0; place < draft.Text.Length;)
        {
            var character = StringInfo.GetNextTextElement(draft.Text, place);
            var shown = character switch
            {
                "\n" => IStatementReader.NextPrompt,
                "\t" => "  ",
                _ => Terminal.Printable(character),
            };
            if (character == "\n" || width + TextWidth.Of(shown) > room)
            {
                rows.Add(row.ToString());
                row.Clear();
                width = 0;
            }

            row.Append(shown);
            width += TextWidth.Of(shown);
            place += character.Length;
            caret = place <= draft.Caret ? (rows.Count, width) : caret;
        }

        return ([.. rows, row.ToString()], caret.Row, caret.Column);
    }
}
