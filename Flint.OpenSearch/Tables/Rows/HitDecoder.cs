using System.Text.Json;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Pushdown;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>Turns hits into JSON objects that fit the request's columns, each by the mapping of its own index.</summary>
/// <param name="constants">Timestamp columns that no document holds, in microseconds.</param>
internal sealed class HitDecoder(
    SearchTable table,
    TableMapping mapping,
    ScanRequest request,
    IReadOnlyDictionary<string, long> constants,
    ReadFindings findings)
{
    private static readonly string[] MetadataKeys =
        [TableSchema.Index, TableSchema.Id, "_score", TableSchema.Routing, "_version"];

    private readonly IReadOnlyList<Column> _columns = request.Columns;
    private readonly Dictionary<string, (ValueSlot Source, FieldWriter[] Writers)> _indices = [];
    private JsonElement _hit;

    public void Write(JsonElement hit, Utf8JsonWriter row)
    {
        _hit = hit;
        var name = hit.GetProperty(TableSchema.Index).GetString()!;
        if (!_indices.TryGetValue(name, out var index))
        {
            index = _indices[name] = Bind(mapping.Index(name) ?? throw ParallelScan.Changed(table));
        }

        index.Source.Load(hit.TryGetProperty(TableSchema.Source, out var source) ? source : default);
        row.WriteStartObject();
        for (var column = 0; column < _columns.Count; column++)
        {
            row.WritePropertyName(_columns[column].Name);
            index.Writers[column](row);
        }

        row.WriteEndObject();
    }

    private (ValueSlot Source, FieldWriter[] Writers) Bind(IndexMapping index)
    {
        var options = table.Reading;
        if (!index.KeepsSource && _columns.Any(column => !TableSchema.IsOfHit(column.Name, options)))
        {
            throw new FlintException(ErrorKind.Invalid, "SOURCE_DISABLED",
                $"The fields of '{index.Name}' cannot be read, because its mapping disables _source. Search it in OpenSearch.");
        }

        var source = new ValueSlot();
        var fields = new FieldWriters(mapping, index, options, request.FiltersSource, Note);
        return (source, [.. _columns.Select(WriterOf)]);

        void Note(string finding) => findings.Note(finding, $"{index.Name}, document {_hit.GetProperty(TableSchema.Id)}");

        FieldWriter WriterOf(Column column) => column.Name switch
        {
            var name when constants.TryGetValue(name, out var micros) => row => row.WriteNumberValue(micros),
            var name when name == options.MetadataColumn => WriteMetadata,
            var name when TableSchema.IsOfHit(name, options) => FromHit(name, column.Type),
            TableSchema.Source => FromHit(TableSchema.Source, column.Type),
            TableSchema.Json when options.OutputsJson => FromHit(TableSchema.Source, column.Type),
            var name when options.IsIdColumn(name) => FromDocumentOrId(column),
            var name => fields.Bind(source, "", mapping.Spell(name), column.Type),
        };

        FieldWriter FromHit(string key, SqlType type)
        {
            var hit = new ValueSlot();
            var write = fields.Bind(hit, "", key, type);
            return row =>
            {
                hit.Load(_hit);
                write(row);
            };
        }

        FieldWriter FromDocumentOrId(Column column)
        {
            var path = mapping.Spell(column.Name);
            var slot = source.At(path);
            var own = fields.Bind(source, "", path, column.Type);
            var id = FromHit(TableSchema.Id, column.Type);
            return row => (slot.Values.Count > 0 ? own : id)(row);
        }
    }

    private void WriteMetadata(Utf8JsonWriter row)
    {
        row.WriteStartObject();
        foreach (var key in MetadataKeys)
        {
            if (_hit.TryGetProperty(key, out var value))
            {
                row.WriteString(key, value.ValueKind == JsonValueKind.Null ? null : value.ToString());
            }
        }

        row.WriteEndObject();
    }
}
