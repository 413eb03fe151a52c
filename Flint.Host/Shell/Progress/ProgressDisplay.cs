using Flint.Host.Hosting;

namespace Flint.Host.Shell.Progress;

/// <summary>One line that is drawn again on a terminal, and erased at the end. Elsewhere, plain lines ever less often.</summary>
internal sealed class ProgressDisplay(Terminal terminal) : IDisposable
{
    private const string EraseLine = "\r\e[K";
    private const int ShortestName = 12;

    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    private TimeSpan _nextLine;
    private bool _isDrawn;

    public void Show(string index, string progress, TimeSpan elapsed)
    {
        var (name, text) = (Terminal.Printable(index), Terminal.Printable(progress));
        if (terminal is { Screen: { } screen, LogsJson: false })
        {
            // Names differ at their ends. The cursor goes back to the start, so that a line of the log takes this one's place.
            var room = Math.Max(ShortestName, screen.Width - text.Length - ": ".Length - 1);
            name = name.Length <= room ? name : $"…{name[^(room - 1)..]}";
            terminal.Error.Write($"{EraseLine}{TextWidth.Cut($"{name}: {text}", screen.Width - 1)}\r");
            _isDrawn = true;
        }
        else if (elapsed >= _nextLine)
        {
            terminal.Inform($"{index}: {progress}");
            _nextLine = elapsed + (elapsed / 2 < LongestSilence ? elapsed / 2 : LongestSilence);
        }
    }

    public void Dispose()
    {
        if (_isDrawn)
        {
            terminal.Error.Write(EraseLine);
        }
    }
}
