using Flint.Catalog;

namespace Flint.Streams.Cluster.Placement;

/// <summary>The catalog, while it runs on this node.</summary>
/// <param name="changed">Told after each attempt at a change, since one that failed may have been stored.</param>
internal sealed class HostedCatalog(CatalogClient client, Action changed) : IDisposable
{
    private readonly Lock _gate = new();
    private string? _turnHolder;
    private volatile bool _hasMoved;

    public CatalogClient Client => client;

    public bool HasMoved => _hasMoved;

    public async Task<CatalogState> ChangeAsync(CatalogEvent change)
    {
        try
        {
            return await client.ChangeAsync(change, CancellationToken.None);
        }
        finally
        {
            changed();
        }
    }

    /// <param name="members">A node that is no longer among them has lost its turn.</param>
    public bool TryTakeTurn(string node, IEnumerable<string> members)
    {
        lock (_gate)
        {
            _turnHolder = members.Contains(_turnHolder) ? _turnHolder : node;
            return _turnHolder == node;
        }
    }

    /// <returns>Whether the node had the turn.</returns>
    public bool EndTurn(string node)
    {
        lock (_gate)
        {
            var wasHeld = _turnHolder == node;
            _turnHolder = wasHeld ? null : _turnHolder;
            return wasHeld;
        }
    }

    public void Dispose()
    {
        _hasMoved = true;
        client.Stop();
    }
}
