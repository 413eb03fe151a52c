using System.Globalization;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Flint.Host.Hosting;

/// <summary>
/// What a command sees of its process. Results go to <paramref name="Output"/>, and all else to <paramref name="Error"/>.
/// </summary>
internal sealed record Terminal(TextReader Input, TextWriter Output, TextWriter Error)
{
    /// <summary>Whether a person is typing the input.</summary>
    public bool Interactive { get; init; }

    /// <summary>Null if <see cref="Error"/> is a file, a pipe or a terminal without a movable cursor.</summary>
    public IScreen? Screen { get; init; }

    /// <summary>Whether each message is a line of JSON. It is set once the configuration has been read.</summary>
    public bool LogsJson { get; set; }

    public Func<string, string?> Environment { get; init; } = _ => null;

    /// <summary>Turns a request to stop into a cancellation, for as long as the result is not disposed.</summary>
    public Func<StopRequest> ListenForStop { get; init; } = () => new StopRequest(listenForSignals: false);

    public static Terminal OfProcess()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var stdin = OpenPipeOrTerminal(0, FileAccess.Read) ?? Console.OpenStandardInput();
        var stdout = OpenPipeOrTerminal(1, FileAccess.Write) ?? Console.OpenStandardOutput();
        var output = new StreamWriter(stdout, utf8, bufferSize: 1 << 16) { NewLine = "\n" };
        var error = new MessageWriter(Console.OpenStandardError());

        // Whatever a library prints must not end up among the results. What matters is also logged or thrown.
        Console.SetOut(TextWriter.Null);
        return new Terminal(new StreamReader(stdin, utf8), output, error)
        {
            Interactive = !Console.IsInputRedirected,
            Screen = Console.IsErrorRedirected || System.Environment.GetEnvironmentVariable("TERM") == "dumb"
                ? null
                : new ConsoleScreen(),
            Environment = System.Environment.GetEnvironmentVariable,
            ListenForStop = () => new StopRequest(listenForSignals: true),
        };
    }

    /// <summary>
    /// Spells out control characters, so that text from a log file can neither steer the terminal nor forge a line.
    /// </summary>
    public static string Printable(string text)
    {
        if (!text.Any(Steers))
        {
            return text;
        }

        return string.Concat(text.Select(character => character switch
        {
            '\n' => "\\n",
            '\r' => "\\r",
            '\t' => "\\t",
            _ when Steers(character) => "\\u" + ((int)character).ToString("x4", CultureInfo.InvariantCulture),
            _ => character.ToString(),
        }));
    }

    public void Inform(string message) => Say("info", "", message);

    public void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Say("warning", "warning: ", warning);
        }
    }

    public void ReportError(string message)
    {
        foreach (var line in message.Split('\n'))
        {
            Say("error", "error: ", line);
        }
    }

    // With the separators of lines and paragraphs, and the marks that turn the direction of the text after them.
    private static bool Steers(char character) =>
        char.IsControl(character) || character is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private void Say(string level, string label, string message) =>
        Error.WriteLine(LogsJson ? JsonLogLine.Of(level, message) : label + Printable(message));

    // Console's streams hide a closed pipe, so that a query piped to head would run to its end, and they replace the
    // terminal's own line editing with a poorer one. Files stay with Console, which shares their offset with other writers.
    private static FileStream? OpenPipeOrTerminal(int descriptor, FileAccess access)
    {
        if (OperatingSystem.IsWindows())
        {
            return null;
        }

        var stream = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), access, bufferSize: 0);
        return stream.CanSeek ? null : stream;
    }
}
