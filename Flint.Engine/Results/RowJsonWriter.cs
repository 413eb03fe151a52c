using System.Buffers;
using System.Text;
using Flint.Engine.Formats.Values;
using Flint.Engine.Native;
using Flint.Sql.Types;

namespace Flint.Engine.Results;

internal enum JsonStyle
{
    /// <summary>An array of values, as the HTTP API returns rows.</summary>
    ApiRow,

    /// <summary>An object as Flint indexes it: NULL fields are left out, and timestamps end in <c>+0000</c>.</summary>
    Document,
}

/// <summary>
/// Writes rows as JSON without allocating. The columns are the result's, from the first one given. Not thread-safe.
/// </summary>
internal sealed class RowJsonWriter(IReadOnlyList<Column> columns, int firstColumn, JsonStyle style)
{
    private readonly Shape[] _columns = [.. columns.Select(Shape.Of)];
    private readonly ByteBuffer _json = new();
    private readonly ByteBuffer _text = new();

    /// <summary>A table's own patterns for dates and timestamps, where the JSON is for its files.</summary>
    public TimeParser? Times { get; init; }

    public void Write(ResultReader reader, int row, IBufferWriter<byte> output) => output.Write(Format(reader, row));

    /// <summary>The row's JSON, which the next call overwrites.</summary>
    public ReadOnlySpan<byte> Format(ResultReader reader, int row) => Format(reader.Holding(row), row);

    public ReadOnlySpan<byte> Format(VectorReader[] chunk, int row)
    {
        _json.Clear();
        _json.Append(style == JsonStyle.Document ? (byte)'{' : (byte)'[');
        for (var column = 0; column < _columns.Length; column++)
        {
            var values = chunk[firstColumn + column];
            if (style == JsonStyle.Document)
            {
                WriteField(_columns[column], values, row);
            }
            else
            {
                WriteValue(_columns[column], values, row);
                _json.Append((byte)',');
            }
        }

        Close(style == JsonStyle.Document ? (byte)'}' : (byte)']');
        return _json.Written;
    }

    private void WriteField(Shape field, VectorReader values, long row)
    {
        if (style != JsonStyle.Document || !values.IsNull(row))
        {
            _json.Append(field.Label);
            WriteValue(field, values, row);
            _json.Append((byte)',');
        }
    }

    private void WriteValue(Shape shape, VectorReader values, long row)
    {
        if (values.IsNull(row))
        {
            _json.Append("null"u8);
            return;
        }

        switch (values.Type)
        {
            case NativeType.Varchar:
                _json.AppendJsonString(values.GetBytes(row));
                break;
            case NativeType.Date or NativeType.Timestamp when TryFormatByPattern(values, row):
                _json.AppendJsonString(_text.Written);
                break;
            case NativeType.Struct:
                WriteStruct(shape, values, row);
                break;
            case NativeType.List:
                WriteArray(shape.Children[0], values.Children[0], values.GetList(row));
                break;
            case NativeType.Map:
                WriteMap(shape, values, values.GetList(row));
                break;
            case NativeType.Blob or NativeType.Date or NativeType.Timestamp or NativeType.TimestampWithZone:
            case NativeType.Float or NativeType.Double when !double.IsFinite(values.GetDouble(row)):
                _json.Append((byte)'"');
                _json.AppendScalar(values, row, style == JsonStyle.Document ? "+0000"u8 : "Z"u8);
                _json.Append((byte)'"');
                break;
            default:
                _json.AppendScalar(values, row, utcSuffix: []);
                break;
        }
    }

    private bool TryFormatByPattern(VectorReader values, long row)
    {
        _text.Clear();
        return Times?.TryFormat(values, row, _text) == true;
    }

    private void WriteStruct(Shape shape, VectorReader values, long row)
    {
        _json.Append((byte)'{');
        for (var field = 0; field < shape.Children.Length; field++)
        {
            WriteField(shape.Children[field], values.Children[field], row);
        }

        Close((byte)'}');
    }

    private void WriteArray(Shape shape, VectorReader elements, ListEntry list)
    {
        _json.Append((byte)'[');
        for (var index = list.Offset; index < list.Offset + list.Length; index++)
        {
            WriteValue(shape, elements, index);
            _json.Append((byte)',');
        }

        Close((byte)']');
    }

    private void WriteMap(Shape shape, VectorReader map, ListEntry entries)
    {
        _json.Append((byte)'{');
        for (var index = entries.Offset; index < entries.Offset + entries.Length; index++)
        {
            WriteKey(shape.Children[0], map.Children[0], index);
            _json.Append((byte)':');
            WriteValue(shape.Children[1], map.Children[1], index);
            _json.Append((byte)',');
        }

        Close((byte)'}');
    }

    // JSON has only text for keys, so any other key is written as the text of its JSON.
    private void WriteKey(Shape shape, VectorReader keys, long index)
    {
        var start = _json.Length;
        WriteValue(shape, keys, index);
        if (_json.Written[start] != '"')
        {
            _text.Clear();
            _text.Append(_json.Written[start..]);
            _json.Length = start;
            _json.AppendJsonString(_text.Written);
        }
    }

    // Every member is followed by a comma, and the last one's makes way for the bracket.
    private void Close(byte bracket)
    {
        if (_json.Written[^1] == ',')
        {
            _json.Length--;
        }

        _json.Append(bracket);
    }

    /// <summary>The names that the engine does not know: it holds struct fields by position.</summary>
    private sealed record Shape(byte[] Label, Shape[] Children)
    {
        public static Shape Of(Column column)
        {
            var label = new ByteBuffer();
            label.AppendJsonString(Encoding.UTF8.GetBytes(column.Name));
            label.Append((byte)':');
            return new(label.Written.ToArray(), ChildrenOf(column.Type));
        }

        private static Shape[] ChildrenOf(SqlType type) => type switch
        {
            StructType row => [.. row.Fields.Select(Of)],
            ArrayType array => [new([], ChildrenOf(array.Element))],
            MapType map => [new([], ChildrenOf(map.Key)), new([], ChildrenOf(map.Value))],
            _ => [],
        };
    }
}
