using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime.Json;

/// <summary>
/// The reading half of <c>from_json</c>. It applies Spark's rules, and writes JSON that fits the engine's form of the type
/// exactly, so that the engine's own cast has nothing left to decide.
/// </summary>
internal sealed class JsonFitter(JsonOptions options)
{
    private readonly StringBuilder _json = new();

    /// <summary>Whether any value was of the wrong type.</summary>
    public bool HasMisfit { get; private set; }

    /// <summary>A struct that cannot be read has NULL fields; anything else is NULL.</summary>
    public string? Fit(JsonSpan root, SqlType type)
    {
        var isLoneElement = root.Kind == JsonValueKind.Object && type is ArrayType { Element: StructType };
        if (isLoneElement)
        {
            Append(root, ((ArrayType)type).Element);
            return $"[{_json}]";
        }

        if (root.Kind is not (JsonValueKind.Undefined or JsonValueKind.Null) && Append(root, type))
        {
            return _json.ToString();
        }

        HasMisfit = true;
        _json.Clear();
        return type is StructType row && AppendStruct(JsonSpan.Read("{}"u8), row) ? _json.ToString() : null;
    }

    private bool Append(JsonSpan value, SqlType type)
    {
        switch (value.Kind, type)
        {
            case (JsonValueKind.Null, _):
                _json.Append("null");
                return true;
            case (JsonValueKind.Object, StructType row):
                return AppendStruct(value, row);
            case (JsonValueKind.Object, MapType map):
                return AppendMap(value, map);
            case (JsonValueKind.Array, ArrayType array):
                return AppendArray(value, array);
            default:
                var text = type.IsNested ? null : ScalarText(value, type);
                _json.AppendQuoted(text ?? "");
                return text is not null;
        }
    }

    /// <summary>Of repeated keys the last counts. A field of the wrong type is NULL alone.</summary>
    private bool AppendStruct(JsonSpan value, StructType row)
    {
        var fields = new string?[row.Fields.Count];
        var start = _json.Length;
        foreach (var member in value)
        {
            var key = member.Key.Content();
            for (var i = 0; i < fields.Length; i++)
            {
                if (row.Fields[i].Name == key)
                {
                    var fits = Append(member.Value, row.Fields[i].Type);
                    HasMisfit |= !fits;
                    fields[i] = fits ? Cut(start) : fields[i];
                    _json.Length = start;
                }
            }
        }

        _json.Append('{').AppendJoin(',', fields.Select((field, i) => $"\"{EngineTypes.FieldName(i)}\":{field ?? "null"}"))
            .Append('}');
        return true;
    }

    private bool AppendMap(JsonSpan value, MapType map)
    {
        var entries = new OrderedDictionary<string, string>(StringComparer.Ordinal);
        var start = _json.Length;
        foreach (var member in value)
        {
            if (!Append(member.Value, map.Value))
            {
                return false;
            }

            entries[member.Key.Content()] = Cut(start);
        }

        _json.Append('{');
        foreach (var (key, json) in entries)
        {
            _json.AppendSeparator().AppendQuoted(key).Append(':').Append(json);
        }

        _json.Append('}');
        return true;
    }

    private bool AppendArray(JsonSpan value, ArrayType array)
    {
        _json.Append('[');
        foreach (var element in value)
        {
            _json.AppendSeparator();
            if (!Append(element.Value, array.Element))
            {
                return false;
            }
        }

        _json.Append(']');
        return true;
    }

    /// <summary>Takes back what was written from <paramref name="start"/> on.</summary>
    private string Cut(int start)
    {
        var written = _json.ToString(start, _json.Length - start);
        _json.Length = start;
        return written;
    }

    /// <summary>Text that the engine casts to the value, or null if the value does not fit the type.</summary>
    private string? ScalarText(JsonSpan value, SqlType type) => value.Kind switch
    {
        _ when type == SqlType.String => JsonText.Unquoted(value),
        JsonValueKind.True or JsonValueKind.False => type == SqlType.Boolean ? JsonText.Compact(value) : null,
        JsonValueKind.String => FromString(Encoding.UTF8.GetBytes(value.Content()), type),
        JsonValueKind.Number when type.IsFloating || type is DecimalType => FromNumber(value.Text, type),
        JsonValueKind.Number when value.IsWholeNumber && NumberText.TryParseWhole(value.Text, out var whole) =>
            type == SqlType.Timestamp ? TimestampText((Int128)whole * TimeSpan.MicrosecondsPerSecond)
            : type.IsIntegral && Integers.Fits(whole, Integers.BitsOf(type)) ? $"{whole}"
            : null,
        _ => null,
    };

    private string? FromString(byte[] text, SqlType type)
    {
        if (type.IsTime)
        {
            var pattern = type == SqlType.Date ? options.DateFormat : options.TimestampFormat;
            return (pattern, type == SqlType.Date) switch
            {
                (null, true) => TimeText.TryParseDate(text, out var days) ? DateText(days) : null,
                (null, false) => TimeText.TryParseTimestamp(text, options.Zone, out var micros) ? TimestampText(micros) : null,
                (_, true) => pattern.TryParse(text, null, out var micros) ? DateText(Civil.DayOf(micros)) : null,
                (_, false) => pattern.TryParse(text, options.Zone, out var micros) ? TimestampText(micros) : null,
            };
        }

        return type is DecimalType ? FromNumber([.. text.Where(unit => unit != ',')], type)
            : type.IsFloating && !text.AsSpan().ContainsAnyInRange((byte)'0', (byte)'9') ? FromNumber(text, type)
            : type == SqlType.Binary && Base64.IsValid(text)
                ? string.Concat(Convert.FromBase64String(Encoding.ASCII.GetString(text)).Select(unit => $@"\x{unit:X2}"))
            : null;
    }

    private static string? FromNumber(ReadOnlySpan<byte> text, SqlType type) => type is DecimalType(var precision, var scale)
        ? NumberText.TryParseDecimal(text, precision, scale, out var unscaled) ? NumberFormat.Of(unscaled, scale) : null
        : NumberText.TryParseDouble(text, out var number) ? ValueText.Of(number, type) : null;

    // The engine writes no plus sign before a long year.
    private static string DateText(int days) => TimeText.FormatDate(days).TrimStart('+');

    private static string? TimestampText(Int128 micros) =>
        Int128.Abs(micros) < Civil.MostMicros ? TimeText.FormatTimestamp((long)micros).TrimStart('+') : null;
}
