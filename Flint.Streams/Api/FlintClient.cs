using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Akka;
using Akka.Streams.Dsl;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Mappings;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Writing;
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

    /// <summary>
    /// Writes records as INSERT writes rows: none is doubled by a retry, and those that OpenSearch refuses are named in a
    /// <see cref="Sql.Errors.FlintException"/>. Records may differ in shape, as dictionaries and JSON elements do.
    /// </summary>
    /// <param name="resource">An index, an alias, a data stream, or a pattern such as <c>logs-{time|yyyy.MM.dd}</c>.</param>
    public Task<WriteResult> SaveAsync<T>(
        string resource, IAsyncEnumerable<T> records, SaveOptions? options = null, CancellationToken cancellation = default) =>
        SaveDocumentsAsync(
            resource,
            records.Select(record => JsonSerializer.SerializeToUtf8Bytes(record, options?.Serializer)),
            options,
            cancellation);

    /// <inheritdoc cref="SaveAsync{T}(string, IAsyncEnumerable{T}, SaveOptions?, CancellationToken)"/>
    public Task<WriteResult> SaveAsync<T>(
        string resource, IEnumerable<T> records, SaveOptions? options = null, CancellationToken cancellation = default) =>
        SaveAsync(resource, records.ToAsyncEnumerable(), options, cancellation);

    /// <summary>As <c>SaveAsync</c>, for texts that each hold one JSON object.</summary>
    public Task<WriteResult> SaveJsonAsync(
        string resource,
        IAsyncEnumerable<string> documents,
        SaveOptions? options = null,
        CancellationToken cancellation = default) =>
        SaveDocumentsAsync(resource, documents.Select(text => Encoding.UTF8.GetBytes(text ?? "null")), options, cancellation);

    /// <inheritdoc cref="SaveJsonAsync(string, IAsyncEnumerable{string}, SaveOptions?, CancellationToken)"/>
    public Task<WriteResult> SaveJsonAsync(
        string resource, IEnumerable<string> documents, SaveOptions? options = null, CancellationToken cancellation = default) =>
        SaveJsonAsync(resource, documents.ToAsyncEnumerable(), options, cancellation);

    private async Task<WriteResult> SaveDocumentsAsync(
        string resource, IAsyncEnumerable<byte[]> documents, SaveOptions? options, CancellationToken cancellation)
    {
        options ??= new SaveOptions();
        var unused = OptionKeys.Check(options.TableOptions.Keys);
        var layered = _runtime.Catalogs.Defaults.With(options.TableOptions, isConfigured: true).With(options.AsTableOptions());
        var table = new SearchTable(_runtime.Catalogs.Clusters.ClientFor(layered), resource, layered);
        var writer = new SearchTableWriter(table, [], _runtime.PersistAsync);
        var texts = documents.Select(document => (ReadOnlyMemory<byte>)document);
        var result = await (options.Overwrite
            ? writer.OverwriteAsync(texts, cancellation)
            : writer.AppendAsync(texts, cancellation));
        return result with { Warnings = [.. unused, .. result.Warnings] };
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
