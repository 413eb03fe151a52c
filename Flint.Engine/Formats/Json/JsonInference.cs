using System.Text.Json;
using Flint.Engine.Decoding;
using Flint.Engine.Input;
using Flint.Engine.Scans;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Json;

/// <summary>Gathers the fields of all records. Broken lines are reported when the table is read.</summary>
internal sealed unsafe class JsonInference(TableFormat format)
{
    /// <summary>What lies deeper is read as JSON text.</summary>
    private const int DeepestType = 32;

    private const int MostFields = 10_000;

    private readonly Shape _root = new();
    private readonly JsonText _text = new();
    private readonly char[] _name = new char[256];
    private int _fieldCount;

    public static IReadOnlyList<Column> Infer(TableFormat format, IEnumerable<ScanSplit> splits)
    {
        var inference = new JsonInference(format);
        foreach (var split in splits)
        {
            inference.Read(split);
        }

        return inference.ColumnsOf(inference._root);
    }

    private void Read(ScanSplit split)
    {
        var layout = new FileLayout(format, split);
        using var reader = layout.Read();
        using var block = new Block();
        using var line = new JsonLine(format.Json) { TypesOnly = true };
        while (reader.TryRead(block))
        {
            JsonLine.Normalize(block.Bytes, layout.Terminator);
            for (var at = block.Start; at < block.End && block.Problem is null;)
            {
                var end = at + ByteSearch.Between(at, block.End + 1).IndexOf((byte)'\n');
                if (line.Examine(at, end) is not null && format.Mode == ParseMode.Permissive)
                {
                    AddCorruptColumn();
                }

                foreach (var member in line.Objects)
                {
                    var json = new Utf8JsonReader(member.Text, new JsonReaderOptions { MaxDepth = JsonScanner.MaxDepth });
                    json.Read();
                    Observe(ref json, _root);
                }

                at = end + 1;
            }
        }
    }

    private void AddCorruptColumn()
    {
        _root.Fields ??= new(StringComparer.OrdinalIgnoreCase);
        _root.Fields[format.CorruptColumnName] = new Shape { Scalar = SqlType.String };
    }

    private void Observe(ref Utf8JsonReader json, Shape shape)
    {
        if (json.TokenType == JsonTokenType.StartObject && json.CurrentDepth < DeepestType)
        {
            shape.Fields ??= new(StringComparer.OrdinalIgnoreCase);
            while (json.Read() && json.TokenType == JsonTokenType.PropertyName)
            {
                var field = FieldNamed(shape.Fields, _text.Unescape(json.ValueSpan));
                json.Read();
                Observe(ref json, field);
            }
        }
        else if (json.TokenType == JsonTokenType.StartArray && json.CurrentDepth < DeepestType)
        {
            shape.Element ??= new Shape();
            while (json.Read() && json.TokenType != JsonTokenType.EndArray)
            {
                Observe(ref json, shape.Element);
            }
        }
        else
        {
            shape.Scalar = InferredTypes.Merge(shape.Scalar, ScalarType(ref json));
            json.Skip();
        }
    }

    private Shape FieldNamed(Dictionary<string, Shape> fields, ReadOnlySpan<byte> key)
    {
        var isShortAscii = System.Text.Ascii.ToUtf16(key, _name, out var length) == System.Buffers.OperationStatus.Done;
        ReadOnlySpan<char> name = isShortAscii ? _name.AsSpan(0, length) : TextEncodings.Decode(key);
        var lookup = fields.GetAlternateLookup<ReadOnlySpan<char>>();
        if (!lookup.TryGetValue(name, out var field))
        {
            lookup[name] = field = ++_fieldCount <= MostFields
                ? new Shape()
                : throw SchemaInference.Impossible(
                    $"The records have over {MostFields} different keys, which calls for a MAP column.");
        }

        return field;
    }

    private SqlType ScalarType(ref Utf8JsonReader json) => json.TokenType switch
    {
        JsonTokenType.Null => SqlType.Void,
        JsonTokenType.String when json.ValueSpan.IsEmpty => SqlType.Void,
        _ when format.Json.InfersPrimitivesAsString => SqlType.String,
        JsonTokenType.True or JsonTokenType.False => SqlType.Boolean,
        JsonTokenType.Number => json.TryGetInt64(out _) ? SqlType.BigInt : NumberType(json.ValueSpan.TrimStart((byte)'-')),
        JsonTokenType.String when format.Json.InfersTimestamps && format.Values.Times.TryParseTimestamp(json.ValueSpan, out _) =>
            SqlType.Timestamp,
        _ => SqlType.String,
    };

    private SqlType NumberType(ReadOnlySpan<byte> digits) => digits.IndexOf((byte)'.') switch
    {
        _ when digits.ContainsAny("eE"u8) => SqlType.Double,
        < 0 => InferredTypes.Exact(digits.Length, 0),
        var point when format.Json.InfersDecimals => InferredTypes.Exact(digits[0] == '0' ? 0 : point, digits.Length - point - 1),
        _ => SqlType.Double,
    };

    private List<Column> ColumnsOf(Shape shape) =>
    [
        .. (shape.Fields ?? [])
            .OrderBy(field => field.Key, StringComparer.Ordinal)
            .Select(field => TypeOf(field.Value) is { } type ? new Column(field.Key, type) : null)
            .OfType<Column>(),
    ];

    /// <returns>Null for what holds nothing, such as an object that never has a key.</returns>
    private SqlType? TypeOf(Shape shape) => (shape.Scalar != SqlType.Void, shape.Fields, shape.Element) switch
    {
        (false, null, null) => format.Json.DropsFieldsThatAreAlwaysNull ? null : SqlType.String,
        (true, null, null) => shape.Scalar,
        (false, not null, null) => ColumnsOf(shape) is [_, ..] fields ? new StructType(fields) : null,
        (false, null, { } element) => TypeOf(element) is { } type ? new ArrayType(type) : null,
        _ => SqlType.String,
    };

    /// <summary>All that has been seen in one place.</summary>
    private sealed class Shape
    {
        public SqlType Scalar { get; set; } = SqlType.Void;

        public Dictionary<string, Shape>? Fields { get; set; }

        public Shape? Element { get; set; }
    }
}
