using System.Buffers.Text;

namespace Flint.LocalStore.Search;

/// <summary>Where a scroll has got to. Its pages are taken one at a time.</summary>
internal sealed class ScrollCursor(SearchRequest request)
{
    public Lock Gate { get; } = new();

    public SearchRequest Request { get; set; } = request;

    public Hit? Last { get; set; }
}

/// <summary>The open points in time, and the scrolls, which are those with a cursor.</summary>
internal sealed class SearchContexts(TimeProvider time) : IDisposable
{
    private static readonly TimeSpan MaxKeepAlive = TimeSpan.FromHours(24);

    private readonly Lock _gate = new();
    private readonly Dictionary<string, Context> _open = [];

    public string Add(SearchScope scope, TimeSpan keepAlive, ScrollCursor? cursor)
    {
        var id = Base64Url.EncodeToString(Guid.NewGuid().ToByteArray());
        var checkedKeepAlive = Checked(keepAlive);
        lock (_gate)
        {
            _open.Add(id, new Context(scope.Share(), cursor, checkedKeepAlive, time.GetTimestamp()));
        }

        return id;
    }

    /// <summary>Renews a context, and lends its shards. The caller disposes the scope.</summary>
    public (SearchScope Scope, ScrollCursor? Cursor) Borrow(string id, bool isScroll, TimeSpan? keepAlive)
    {
        if (id.Length == 0 || !id.All(symbol => char.IsAsciiLetterOrDigit(symbol) || symbol is '-' or '_' or '='))
        {
            throw StoreException.IllegalArgument($"invalid id: [{id}]");
        }

        lock (_gate)
        {
            if (!_open.TryGetValue(id, out var context) || context.IsScroll != isScroll || IsExpired(context))
            {
                throw SearchRun.PhaseFailure(
                    "all shards failed", new(404, "search_context_missing_exception", $"No search context found for id [{id}]"));
            }

            _open[id] = context with { KeepAlive = Checked(keepAlive ?? context.KeepAlive), LastUse = time.GetTimestamp() };
            return (context.Scope.Share(), context.Cursor);
        }
    }

    /// <summary>Closes the contexts of one kind with these ids, or all of that kind for null.</summary>
    /// <returns>The ids and numbers of shards of those that were open.</returns>
    public List<(string Id, int Shards)> Close(bool isScroll, string[]? ids) =>
        CloseWhere((id, context) => context.IsScroll == isScroll && ids?.Contains(id) != false);

    public void CloseExpired() => CloseWhere((_, context) => IsExpired(context));

    public void Dispose() => CloseWhere((_, _) => true);

    private static TimeSpan Checked(TimeSpan keepAlive) => keepAlive <= MaxKeepAlive
        ? keepAlive
        : throw StoreException.IllegalArgument("Keep alive for request is too large. It must be at most 24h.");

    private bool IsExpired(Context context) => time.GetElapsedTime(context.LastUse) > context.KeepAlive;

    private List<(string Id, int Shards)> CloseWhere(Func<string, Context, bool> isDone)
    {
        lock (_gate)
        {
            var done = _open.Where(entry => isDone(entry.Key, entry.Value)).ToList();
            foreach (var (id, context) in done)
            {
                _open.Remove(id);
                context.Scope.Dispose();
            }

            return done.ConvertAll(entry => (entry.Key, entry.Value.Scope.Shards.Count));
        }
    }

    private sealed record Context(SearchScope Scope, ScrollCursor? Cursor, TimeSpan KeepAlive, long LastUse)
    {
        public bool IsScroll => Cursor is not null;
    }
}
