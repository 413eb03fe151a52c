namespace Flint.OpenSearch.Snapshots.Builders;

/// <summary>The last lines of a node's output that may say why it failed.</summary>
internal sealed class NodeOutput
{
    private const int KeptLines = 6;

    private readonly Lock _gate = new();
    private readonly Queue<string> _errors = [];
    private readonly Queue<string> _log = [];

    public void Note(string? line, bool isError)
    {
        if (line is null || !IsTelling(line))
        {
            return;
        }

        lock (_gate)
        {
            var lines = isError ? _errors : _log;
            lines.Enqueue(line);
            if (lines.Count > KeptLines)
            {
                lines.Dequeue();
            }
        }
    }

    public string Cause()
    {
        lock (_gate)
        {
            var lines = _errors.Count > 0 ? _errors : _log;
            return lines.Count == 0 ? "It printed no cause." : $"It said:\n{string.Join('\n', lines)}";
        }
    }

    // Not stack frames, the usage text, Java's warnings, or pointers to a log that is about to be removed.
    private static bool IsTelling(string line) => line is [not (' ' or '\t' or '-'), ..]
        && !line.StartsWith("WARNING:", StringComparison.Ordinal)
        && !line.Contains("refer to the log at")
        && !line.Contains("check the logs at");
}
