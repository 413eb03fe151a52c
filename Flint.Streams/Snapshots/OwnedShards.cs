using System.Buffers;
using System.IO.Hashing;
using System.Text.Json;
using Flint.OpenSearch.Snapshots;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Snapshots;

/// <summary>Passes on the documents of some shards, and takes a fingerprint of the ids of all.</summary>
/// <param name="idColumn">A field that is cut out of each document.</param>
internal sealed class OwnedShards(IDocumentTarget target, ShardRouting routing, IReadOnlyList<int> shards, string? idColumn)
    : IDocumentTarget, IDocumentSink
{
    private readonly HashSet<int> _owned = [.. shards];
    private readonly ArrayBufferWriter<byte> _document = new();
    private IDocumentSink _sink = null!;
    private ulong _idSum;

    /// <summary>The same in any order. Parts that agree in it have, between them, every id exactly once.</summary>
    public string IdFingerprint => $"{_idSum:x16}";

    public long Deletes { get; private set; }

    public Task<T> ReceiveAsync<T>(Func<IDocumentSink, CancellationToken, T> evaluate, CancellationToken cancellation) =>
        target.ReceiveAsync(
            (sink, token) =>
            {
                (_sink, _idSum, Deletes) = (sink, 0, 0);
                return evaluate(this, token);
            },
            cancellation);

    public void Write(ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> document, long origin)
    {
        _idSum = unchecked(_idSum + XxHash3.HashToUInt64(id));
        if (_owned.Contains(routing.ShardOf(id)))
        {
            _sink.Write(id, version, idColumn is null ? document : Without(idColumn, document), origin);
        }
    }

    public void Delete(ReadOnlySpan<byte> id, long version, long origin)
    {
        if (_owned.Contains(routing.ShardOf(id)))
        {
            Deletes++;
            _sink.Delete(id, version, origin);
        }
    }

    private ReadOnlySpan<byte> Without(string field, ReadOnlySpan<byte> document)
    {
        var json = new Utf8JsonReader(document, new JsonReaderOptions { MaxDepth = 1000 });
        json.Read();
        while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
        {
            var start = (int)json.TokenStartIndex;
            var isField = json.ValueTextEquals(field);
            json.Skip();
            if (isField)
            {
                var after = document[(int)json.BytesConsumed..];
                _document.ResetWrittenCount();
                _document.Write(after[0] == ',' ? document[..start] : document[..start].TrimEnd((byte)','));
                _document.Write(after.TrimStart((byte)','));
                return _document.WrittenSpan;
            }
        }

        return document;
    }
}
