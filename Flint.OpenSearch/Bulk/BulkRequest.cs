using System.Text;
using System.Text.Json;

namespace Flint.OpenSearch.Bulk;

/// <summary>A document that OpenSearch will never take. <paramref name="Tag"/> is the caller's, to find its source row.</summary>
internal sealed record RejectedDocument(string Id, long Version, string Document, string Reason, long Tag);

/// <param name="Written">Writes and deletes that are in effect: applied now, applied before, or superseded.</param>
internal sealed record BulkReceipt(int Written, IReadOnlyList<RejectedDocument> Rejected);

/// <summary>Where one action and its document lie in a request's body.</summary>
internal readonly record struct BulkItem(int Start, int Length, long Tag, bool IsDelete);

/// <summary>The lines of one bulk request, in pooled memory that <see cref="BulkWriter"/> gives back.</summary>
internal sealed class BulkRequest(
    byte[] body, int length, BulkItem[] items, int count, IReadOnlyList<RejectedDocument> unsendable)
{
    private byte[] _body = body;
    private BulkItem[] _items = items;

    public int Count => count + unsendable.Count;

    public ReadOnlyMemory<byte> Body => _body.AsMemory(0, length);

    public ReadOnlyMemory<BulkItem> Items => _items.AsMemory(0, count);

    /// <summary>Documents that were kept out of the body, because they would make OpenSearch refuse all of it.</summary>
    public IReadOnlyList<RejectedDocument> Unsendable => unsendable;

    public RejectedDocument Reject(BulkItem item, string reason)
    {
        var lines = Body.Slice(item.Start, item.Length);
        var actionLength = lines.Span.IndexOf((byte)'\n');
        using var line = JsonDocument.Parse(lines[..actionLength]);
        var action = line.RootElement.GetProperty(item.IsDelete ? "delete" : "index");
        var document = Encoding.UTF8.GetString(lines.Span[actionLength..].Trim((byte)'\n'));
        return new RejectedDocument(
            action.GetProperty("_id").GetString()!, action.GetProperty("version").GetInt64(), document, reason, item.Tag);
    }

    public void Release()
    {
        BulkMemory<byte>.Pool.Return(Interlocked.Exchange(ref _body, []));
        BulkMemory<BulkItem>.Pool.Return(Interlocked.Exchange(ref _items, []));
    }
}
