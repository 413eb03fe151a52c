namespace Flint.OpenSearch.Writing;

/// <summary>What became of the documents of one write. Its requests report to it from any thread.</summary>
internal sealed class WriteTally
{
    private const int MostNamed = 10;

    private readonly SortedList<long, RefusedDocument> _firstRefused = [];
    private long _written;
    private long _superseded;
    private long _refused;

    public long Written => Interlocked.Read(ref _written);

    /// <summary>Not written, because the index holds their id with the same version or a newer one.</summary>
    public long Superseded => Interlocked.Read(ref _superseded);

    public long Refused => Interlocked.Read(ref _refused);

    public void CountWritten() => Interlocked.Increment(ref _written);

    public void CountSuperseded() => Interlocked.Increment(ref _superseded);

    public void Refuse(RefusedDocument document)
    {
        Interlocked.Increment(ref _refused);
        lock (_firstRefused)
        {
            _firstRefused.Add(document.Row, document);
            if (_firstRefused.Count > MostNamed)
            {
                _firstRefused.RemoveAt(MostNamed);
            }
        }
    }

    /// <summary>The first refused documents, each on a line of its own.</summary>
    public string NameRefused()
    {
        lock (_firstRefused)
        {
            var more = Refused > _firstRefused.Count ? $"\nAnd {Refused - _firstRefused.Count} more." : "";
            return string.Concat(_firstRefused.Values.Select(document => $"\n{document}")) + more;
        }
    }
}
