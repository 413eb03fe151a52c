using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Tables.Schema;

namespace Flint.OpenSearch.Writing;

/// <summary>One document's part of a bulk request.</summary>
/// <param name="Id">Null if the document gave none, and so is sent under a generated one.</param>
internal sealed record DocumentAction(long Row, string Index, string? Id, string? Routing, byte[] Lines)
{
    public ReadOnlySpan<byte> Document => Lines.AsSpan(Lines.AsSpan().IndexOf((byte)'\n')).Trim((byte)'\n');

    public RefusedDocument Refuse(string reason) =>
        new(Row, Id, Document.IsEmpty ? "{}" : Encoding.UTF8.GetString(Document), reason);
}

/// <summary>
/// Lays out the actions of one write. A document without an id gets one before it is first sent, so no retry can double it.
/// </summary>
internal sealed class DocumentActions(WriteOptions options, FieldSelection selection) : IDisposable
{
    private const int MaxDepth = 900;

    public static readonly JsonDocumentOptions Parsing = new() { AllowDuplicateProperties = false, MaxDepth = MaxDepth };

    private static readonly ValueSource OwnId = new(TableSchema.Id, null);
    private static readonly ValueSource OwnRouting = new(TableSchema.Routing, null);

    private readonly string _idPrefix = Base64Url.EncodeToString(RandomNumberGenerator.GetBytes(12));
    private readonly ArrayBufferWriter<byte> _lines = new();
    private readonly Utf8JsonWriter _json = new(
        Stream.Null, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    /// <summary>Whether every action is the same but for its generated id, and a row is sent as it is.</summary>
    public bool IsPlain => options is { Id: null, Routing: null, NeedsId: false } && !selection.ChangesRows;

    /// <summary>Only if <see cref="IsPlain"/>.</summary>
    /// <param name="document">One JSON object on one line.</param>
    public DocumentAction Plain(long row, string index, ReadOnlySpan<byte> document)
    {
        WriteAction(row, index, id: null, routing: null, version: null);
        _lines.Write(document);
        _lines.Write("\n"u8);
        return new DocumentAction(row, index, null, null, _lines.WrittenSpan.ToArray());
    }

    public DocumentAction For(long row, string index, JsonObject document, FieldSpellings spellings)
    {
        var id = (options.Id ?? (options.NeedsId || document[OwnId.Field!] is not null ? OwnId : null))?.Read(document, "the id");
        if (id is not null && Encoding.UTF8.GetByteCount(id) > BulkBuilder.MaxIdBytes)
        {
            throw new UnfitDocumentException($"Its id is longer than {BulkBuilder.MaxIdBytes} bytes. Hash it, as with sha1()");
        }

        var routing = (options.Routing ?? (document[OwnRouting.Field!] is null ? null : OwnRouting))
            ?.Read(document, "the routing");
        WriteAction(row, index, id, routing, VersionOf(document));
        if (options.Operation != WriteOperation.Delete)
        {
            selection.Apply(document);
            spellings.Apply(document);
            WriteDocument(document);
        }

        return new DocumentAction(row, index, id, routing, _lines.WrittenSpan.ToArray());
    }

    public void Dispose() => _json.Dispose();

    private long? VersionOf(JsonObject document) => options.Version?.Read(document, "the version") switch
    {
        null => null,
        var text when long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var version) => version,
        var text => throw new UnfitDocumentException($"Its version must be a whole number of at least 0, not '{text}'"),
    };

    private void WriteAction(long row, string index, string? id, string? routing, long? version)
    {
        _lines.ResetWrittenCount();
        _json.Reset(_lines);
        _json.WriteStartObject();

        // Data streams take nothing but create.
        _json.WriteStartObject((id is null ? WriteOperation.Create : options.Operation) switch
        {
            WriteOperation.Index => "index"u8,
            WriteOperation.Create => "create"u8,
            WriteOperation.Delete => "delete"u8,
            _ => "update"u8,
        });
        _json.WriteString("_index"u8, index);
        _json.WriteString("_id"u8, id ?? $"{_idPrefix}-{row}");
        if (routing is not null)
        {
            _json.WriteString("routing"u8, routing);
        }

        if (version is not null)
        {
            _json.WriteNumber("version"u8, version.Value);
            _json.WriteString("version_type"u8, options.VersionType == "external_gte" ? "external_gte"u8 : "external"u8);
        }

        if (options is { Merges: true, RetriesOnConflict: > 0 })
        {
            _json.WriteNumber("retry_on_conflict"u8, options.RetriesOnConflict);
        }

        _json.WriteEndObject();
        _json.WriteEndObject();
        EndLine();
    }

    private void WriteDocument(JsonObject document)
    {
        var line = options.Operation switch
        {
            WriteOperation.Update => new JsonObject { ["doc"] = document },
            WriteOperation.Upsert => new JsonObject { ["doc"] = document, ["doc_as_upsert"] = true },
            _ => document,
        };
        _json.Reset(_lines);
        line.WriteTo(_json);
        EndLine();
    }

    private void EndLine()
    {
        _json.Flush();
        _lines.Write("\n"u8);
    }
}
