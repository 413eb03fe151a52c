using System.Text.Encodings.Web;
using System.Text.Json;
using Flint.Host.Hosting;

namespace Flint.Host.Shell.Prompt;

/// <summary>
/// The statements typed so far. They are kept across runs, each a JSON string on a line of a file that only its owner can read.
/// One that may hold a secret is remembered for this run only.
/// </summary>
internal sealed class History
{
    public const int MostEntries = 1000;

    private const string Variable = "FLINT_HISTORY";
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly Terminal _terminal;
    private readonly List<string> _entries = [];
    private string? _file;

    public History(Terminal terminal)
    {
        _terminal = terminal;
        _file = Locate(terminal.Environment);
        TryOnFile(Load);
    }

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<string> Entries => _entries;

    public void Add(string typed)
    {
        var statement = typed.Trim();
        if (statement.Length == 0 || statement == _entries.LastOrDefault() || StatementEnd.CommandIn(statement) is not null)
        {
            return;
        }

        _entries.Add(statement);
        if (!TypedSecrets.MayBeIn(statement))
        {
            TryOnFile(file => Write(file, FileMode.Append, [statement]));
        }
    }

    private static string? Locate(Func<string, string?> environment)
    {
        if (environment(Variable) is { } chosen)
        {
            return chosen.Length == 0 ? null : chosen;
        }

        var folder = (environment("XDG_STATE_HOME") ?? environment("LOCALAPPDATA"), environment("HOME")) switch
        {
            ({ Length: > 0 } state, _) => state,
            (_, { Length: > 0 } home) => Path.Combine(home, ".local", "state"),
            _ => null,
        };
        return folder is null ? null : Path.Combine(folder, "flint", "history");
    }

    private static void Write(string file, FileMode mode, IEnumerable<string> statements)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file))!);
        var options = new FileStreamOptions { Mode = mode, Access = FileAccess.Write, Share = FileShare.ReadWrite };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = Private;
        }

        using var lines = new StreamWriter(file, options);
        foreach (var statement in statements)
        {
            lines.WriteLine($"\"{JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(statement)}\"");
        }
    }

    private static string? Parse(string line)
    {
        try
        {
            return JsonElement.Parse(line).GetString();
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private void Load(string file)
    {
        var kept = File.Exists(file) ? File.ReadAllLines(file).Select(Parse).OfType<string>().ToList() : [];
        _entries.AddRange(kept.TakeLast(MostEntries));

        // Seldom, because another prompt may be adding to it.
        if (kept.Count > 2 * MostEntries)
        {
            Write(file, FileMode.Create, _entries);
        }
    }

    private void TryOnFile(Action<string> use)
    {
        try
        {
            if (_file is not null)
            {
                use(_file);
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            _terminal.Warn([$"The history is not kept: {fault.Message} Set {Variable} to another file, or to nothing."]);
            _file = null;
        }
    }
}
