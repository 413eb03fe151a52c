using System.Buffers;
using System.Buffers.Text;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Flint.OpenSearch.Bulk;

/// <summary>Lays out externally versioned writes as bulk requests, with no allocation per document. Not thread-safe.</summary>
internal sealed class BulkBuilder(OpenSearchOptions options)
{
    public const int MaxIdBytes = 512;

    // The action line without its id, with the longest version and both line ends.
    private const int ActionBytes = 96;
    private const int SmallestBuffer = 4096;

    private static readonly SearchValues<byte> NeedEscaping =
        SearchValues.Create([.. Enumerable.Range(0, 32).Select(control => (byte)control), (byte)'"', (byte)'\\']);

    private byte[] _body = [];
    private BulkItem[] _items = [];
    private int _length;
    private int _count;
    private List<RejectedDocument> _unsendable = [];
    private long _unsendableBytes;

    // A builder that filled one request will probably fill the next, which then need not grow step by step.
    private int _expectedLength;

    public int Count => _count + _unsendable.Count;

    public bool IsFull => _length + _unsendableBytes >= FlushBytes || Count >= options.BatchCount;

    // Stopping a little early lets the last document fit in a pooled array of BatchBytes, rather than one of twice that.
    private int FlushBytes => Math.Min(options.BatchBytes - (options.BatchBytes / 64), BytesInOneTurn);

    // Indexes take turns under a ceiling, so one request should not use up much more than a second of it.
    private int BytesInOneTurn => options.RateLimit.BytesPerSecond is > 0 and var ceiling
        ? (int)Math.Clamp(ceiling, SmallestBuffer, int.MaxValue)
        : int.MaxValue;

    private static ReadOnlySpan<byte> External => ",\"version_type\":\"external\"}}\n"u8;

    private static ReadOnlySpan<byte> ExternalOrEqual => ",\"version_type\":\"external_gte\"}}\n"u8;

    /// <param name="id">UTF-8.</param>
    /// <param name="document">One JSON object on one line.</param>
    public void Index(ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> document, long tag)
    {
        if (IsValid(id))
        {
            Add(id, version, External, document, tag, isDelete: false);
            return;
        }

        var reason = id.IsEmpty
            ? "The document's id is empty. Make id_expression give a value for every row."
            : $"The document's id has {id.Length} bytes, and OpenSearch allows {MaxIdBytes}. "
                + "Hash it in id_expression, as with sha1().";
        _unsendable.Add(
            new RejectedDocument(Encoding.UTF8.GetString(id), version, Encoding.UTF8.GetString(document), reason, tag));
        _unsendableBytes += id.Length + document.Length;
    }

    /// <summary>Does nothing for an id that no document can have.</summary>
    public void Delete(ReadOnlySpan<byte> id, long version)
    {
        if (IsValid(id))
        {
            Add(id, version, External, [], tag: -1, isDelete: true);
        }
    }

    /// <summary>Deletes any earlier version, and leaves this one free to be written.</summary>
    public void DeleteBefore(ReadOnlySpan<byte> id, long version)
    {
        if (IsValid(id))
        {
            Add(id, version - 1, ExternalOrEqual, [], tag: -1, isDelete: true);
        }
    }

    /// <summary>Hands over what was added, and starts an empty request.</summary>
    public BulkRequest Take()
    {
        var request = new BulkRequest(_body, _length, _items, _count, _unsendable);
        _expectedLength = Math.Min(_length, options.BatchBytes);
        _body = [];
        _items = [];
        _length = 0;
        _count = 0;
        _unsendable = [];
        _unsendableBytes = 0;
        return request;
    }

    private static bool IsValid(ReadOnlySpan<byte> id) => id.Length is > 0 and <= MaxIdBytes;

    private void Add(
        ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> ending, ReadOnlySpan<byte> document, long tag, bool isDelete)
    {
        if (id.ContainsAny(NeedEscaping))
        {
            id = JsonEncodedText.Encode(id, JavaScriptEncoder.UnsafeRelaxedJsonEscaping).EncodedUtf8Bytes;
        }

        var needed = _length + ActionBytes + id.Length + document.Length;
        if (needed > _body.Length)
        {
            Grow(ref _body, _length, Math.Max(needed, _expectedLength));
        }

        if (_count == _items.Length)
        {
            Grow(ref _items, _count, _count + 1);
        }

        var start = _length;
        Append(isDelete ? "{\"delete\":{\"_id\":\""u8 : "{\"index\":{\"_id\":\""u8);
        Append(id);
        Append("\",\"version\":"u8);
        Utf8Formatter.TryFormat(version, _body.AsSpan(_length), out var digits);
        _length += digits;
        Append(ending);
        if (!isDelete)
        {
            Append(document);
            _body[_length++] = (byte)'\n';
        }

        _items[_count++] = new BulkItem(start, _length - start, tag, isDelete);
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(_body.AsSpan(_length));
        _length += bytes.Length;
    }

    private static void Grow<T>(ref T[] array, int used, int needed)
    {
        var larger = BulkMemory<T>.Pool.Rent(Math.Max(needed, SmallestBuffer));
        array.AsSpan(0, used).CopyTo(larger);
        BulkMemory<T>.Pool.Return(array);
        array = larger;
    }
}
