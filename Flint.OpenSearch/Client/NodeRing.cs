namespace Flint.OpenSearch.Client;

/// <summary>The configured nodes of a cluster. Requests stay with one until it fails, and then all move to the next.</summary>
internal sealed class NodeRing(IReadOnlyList<string> addresses)
{
    private int _current;

    public int Count => addresses.Count;

    public int Current => Volatile.Read(ref _current);

    public string this[int node] => addresses[node];

    /// <summary>The node to try next. Requests that fail together move the others on by one node, not by one each.</summary>
    public int After(int failed)
    {
        var next = (failed + 1) % Count;
        Interlocked.CompareExchange(ref _current, next, failed);
        return next;
    }
}
