using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Akka;
using Akka.Streams.Dsl;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Scans;
using Flint.Sql.Types;
using Flint.Streams.Runtime;

namespace Flint.Streams;

/// <summary>A document of an OpenSearch index.</summary>
public sealed record IndexDocument(string Id, JsonElement Source);

/// <param name="Document">Null deletes the id.</param>
/// <param name="Version">Of two writes to one id the higher version wins, in whichever order they arrive.</param>
public sealed record IndexWrite(string Id, long Version, JsonElement? Document);

/// <summary>A write that OpenSearch will never take.</summary>
public sealed record RejectedWrite(string Id, string Reason);

/// <summary>Creates, reads and writes indices by their OpenSearch names. It keeps no journal and knows no queries.</summary>
public sealed class FlintClient
{
    private readonly FlintRuntime _runtime;

    internal FlintClient(FlintRuntime runtime) => _runtime = runtime;

    /// <summary>
    /// Creates an index with the mappings that Flint gives these columns. If it has created it before, nothing changes.
    /// </summary>
    /// <param name="settings">As the option <c>index_settings</c>.</param>
    public async Task CreateIndexAsync(
        string index,
        IReadOnlyList<Column> columns,
        JsonObject? metadata = null,
        string? settings = null,
        CancellationToken cancellation = default)
    {
        await _runtime.Generations.CreateAsync(
            GenerationOf(index), IndexMappings.For(columns, null), settings, metadata ?? [], cancellation);
        await _runtime.Generations.PublishAsync(GenerationOf(index), cancellation);
    }

    public async Task<bool> ExistsAsync(string index, CancellationToken cancellation = default) =>
        await GetMetadataAsync(index, cancellation) is not null;

    /// <summary>The <c>_meta</c> of any index: empty if it has none, and null if there is no such index.</summary>
    public async Task<JsonObject?> GetMetadataAsync(string index, CancellationToken cancellation = default)
    {
        var path = $"/{OpenSearch.Client.OpenSearchClient.Segment(index)}/_mapping";
        var reply = await _runtime.OpenSearch.SendAsync(HttpMethod.Get, path, cancellation);
        var described = reply.Status == 404 ? null : reply.Require($"describe '{index}'").Json().FirstOrDefault().Value;
        return described is null ? null : described["mappings"]?["_meta"]?.DeepClone() as JsonObject ?? [];
    }

    /// <summary>Replaces the <c>_meta</c> of an index that this client created.</summary>
    public Task SetMetadataAsync(string index, JsonObject metadata, CancellationToken cancellation = default) =>
        _runtime.Generations.PutMetaAsync(GenerationOf(index), metadata, cancellation);

    /// <summary>Deletes an index that this client created. A Flint index is left alone: use DROP and VACUUM for that.</summary>
    public Task DeleteIndexAsync(string index, CancellationToken cancellation = default) =>
        _runtime.Generations.DeleteAsync(GenerationOf(index), cancellation);

    /// <summary>Each document of any index exactly once, as of one moment.</summary>
    public Source<IndexDocument, NotUsed> Read(string index) => Source
        .From(() => new IndexScan(_runtime.OpenSearch).ReadAsync(index, CancellationToken.None))
        .Select(hit => new IndexDocument(hit.Id, JsonElement.Parse(hit.Source.Span)));

    /// <summary>Writes to an index that this client created. When it ends, all but the rejected writes are visible.</summary>
    public async Task<IReadOnlyList<RejectedWrite>> WriteAsync(
        string index, IEnumerable<IndexWrite> writes, CancellationToken cancellation = default)
    {
        var rejected = new List<RejectedWrite>();
        foreach (var request in Requests(writes))
        {
            var receipt = await new BulkWriter(_runtime.OpenSearch).WriteAsync(GenerationOf(index), request, cancellation);
            rejected.AddRange(receipt.Rejected.Select(document => new RejectedWrite(document.Id, document.Reason)));
        }

        await _runtime.Generations.RefreshAsync(GenerationOf(index), cancellation);
        return rejected;
    }

    private IEnumerable<BulkRequest> Requests(IEnumerable<IndexWrite> writes)
    {
        var builder = new BulkBuilder(_runtime.Options.OpenSearch);
        foreach (var (id, version, document) in writes)
        {
            if (document is { } source)
            {
                builder.Index(Encoding.UTF8.GetBytes(id), version, JsonSerializer.SerializeToUtf8Bytes(source), tag: 0);
            }
            else
            {
                builder.Delete(Encoding.UTF8.GetBytes(id), version);
            }

            if (builder.IsFull)
            {
                yield return builder.Take();
            }
        }

        if (builder.Count > 0)
        {
            yield return builder.Take();
        }
    }

    private static Generation GenerationOf(string index) => new(index, 1, "client");
}
