using Flint.Host.Hosting;

namespace Flint.Host.Shell.Prompt;

/// <summary>Reads a statement key by key, so that all of its lines can be edited and earlier ones recalled.</summary>
internal sealed class StatementEditor(TextWriter output, IScreen screen, History history) : IStatementReader
{
    public const string Keys = """
        Enter             Runs the text if it ends with a semicolon, and otherwise starts a new line
        Up, Down          Earlier and later statements, or the lines of this one
        Ctrl+R            The last statement that contains what you have typed; again for the one before
        Ctrl+A, Ctrl+E    To the start and the end of the line
        Alt+B, Alt+F      A word back and forward
        Ctrl+W, U, K      Delete the word before the cursor, the line before it, and the line after it
        Ctrl+L            Clears the screen
        Ctrl+C            Cancels the running statement, or discards the text
        Ctrl+D            Leaves, as exit does
        """;

    private readonly DraftView _view = new(output, screen);
    private Draft _draft;
    private Draft _unsent;
    private int _recalled;

    private bool ShowsRecalled => _recalled < history.Entries.Count && _draft == Draft.Of(history.Entries[_recalled]);

    public string? Read()
    {
        screen.ReadsInterrupt = true;
        try
        {
            var typed = Edit();
            history.Add(typed ?? "");
            return typed;
        }
        finally
        {
            screen.ReadsInterrupt = false;
        }
    }

    private static char Control(char letter) => (char)(letter - 'A' + 1);

    private string? Edit()
    {
        (_draft, _recalled) = (Draft.Empty, history.Entries.Count);
        while (true)
        {
            // Pasted text is drawn once, when it has all arrived.
            if (!screen.HasKey)
            {
                _view.Show(_draft);
            }

            var key = screen.ReadKey();
            var isEnter = key.KeyChar is '\r' or '\n';
            var endsInput = key.KeyChar == Control('D') && _draft.LineStart == _draft.Text.Length;
            if (key.KeyChar == Control('C'))
            {
                _view.Finish($"{_draft.Text}^C");
                return "";
            }

            if (endsInput || (isEnter && StatementEnd.IsComplete(_draft.Text)))
            {
                _view.Finish(_draft.Text);
                return endsInput && _draft.Text.Length == 0 ? null : _draft.Text;
            }

            _draft = isEnter ? _draft.Insert('\n') : Apply(key);
        }
    }

    private Draft Apply(ConsoleKeyInfo key) => (key.Key, key.Modifiers) switch
    {
        (ConsoleKey.LeftArrow, ConsoleModifiers.Control) or (ConsoleKey.LeftArrow or ConsoleKey.B, ConsoleModifiers.Alt) =>
            _draft.MoveTo(_draft.WordLeft),
        (ConsoleKey.RightArrow, ConsoleModifiers.Control) or (ConsoleKey.RightArrow or ConsoleKey.F, ConsoleModifiers.Alt) =>
            _draft.MoveTo(_draft.WordRight),
        (ConsoleKey.LeftArrow, _) or (ConsoleKey.B, ConsoleModifiers.Control) => _draft.MoveTo(_draft.Left),
        (ConsoleKey.RightArrow, _) or (ConsoleKey.F, ConsoleModifiers.Control) => _draft.MoveTo(_draft.Right),
        (ConsoleKey.Home, _) or (ConsoleKey.A, ConsoleModifiers.Control) => _draft.MoveTo(_draft.LineStart),
        (ConsoleKey.End, _) or (ConsoleKey.E, ConsoleModifiers.Control) => _draft.MoveTo(_draft.LineEnd),
        (ConsoleKey.UpArrow, _) or (ConsoleKey.P, ConsoleModifiers.Control) =>
            _draft.Above is { } above && !ShowsRecalled ? _draft.MoveTo(above) : Recall(_recalled - 1),
        (ConsoleKey.DownArrow, _) or (ConsoleKey.N, ConsoleModifiers.Control) =>
            _draft.Below is { } below ? _draft.MoveTo(below) : Recall(_recalled + 1),
        (ConsoleKey.R, ConsoleModifiers.Control) => Search(),
        (ConsoleKey.W, ConsoleModifiers.Control) or (ConsoleKey.Backspace, ConsoleModifiers.Alt) =>
            _draft.DeleteTo(_draft.WordLeft),
        (ConsoleKey.Backspace, _) or (ConsoleKey.H, ConsoleModifiers.Control) => _draft.DeleteTo(_draft.Left),
        (ConsoleKey.Delete, _) or (ConsoleKey.D, ConsoleModifiers.Control) => _draft.DeleteTo(_draft.Right),
        (ConsoleKey.U, ConsoleModifiers.Control) => _draft.DeleteTo(_draft.LineStart),
        (ConsoleKey.K, ConsoleModifiers.Control) => _draft.DeleteTo(_draft.LineEnd),
        (ConsoleKey.L, ConsoleModifiers.Control) => ClearScreen(),
        _ => key.KeyChar == '\t' || !char.IsControl(key.KeyChar) ? _draft.Insert(key.KeyChar) : _draft,
    };

    /// <param name="entry">The place after the last entry holds what was being typed.</param>
    private Draft Recall(int entry)
    {
        if (entry < 0 || entry > history.Entries.Count)
        {
            return _draft;
        }

        _unsent = _recalled == history.Entries.Count ? _draft : _unsent;
        _recalled = entry;
        return entry == history.Entries.Count ? _unsent : Draft.Of(history.Entries[entry]);
    }

    private Draft Search()
    {
        _recalled = ShowsRecalled ? _recalled : history.Entries.Count;
        var wanted = (ShowsRecalled ? _unsent : _draft).Text;
        return Recall(Enumerable.Range(0, _recalled)
            .LastOrDefault(entry => history.Entries[entry].Contains(wanted, StringComparison.OrdinalIgnoreCase), -1));
    }

    private Draft ClearScreen()
    {
        _view.ClearScreen();
        return _draft;
    }
}
