using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>Converts one value of a document, as loosely as the server did when it indexed it.</summary>
internal static class ScalarValues
{
    /// <summary>Writes nothing if the value does not fit the type. A timestamp is written as microseconds.</summary>
    /// <param name="field">Null if the index does not map it.</param>
    public static bool TryWrite(Utf8JsonWriter row, JsonElement value, SqlType type, MappedField? field)
    {
        if (type is StructType point)
        {
            return TryWritePoint(row, value, point);
        }

        var text = TextOf(value);
        if (value.ValueKind is JsonValueKind.Object or JsonValueKind.Array)
        {
            return false;
        }

        if (text.IsEmpty && type != SqlType.Binary)
        {
            row.WriteNullValue();
            return true;
        }

        return type switch
        {
            { IsTime: true } => TryWriteTime(row, text, type, field),
            { IsFloating: true } => TryWriteFraction(row, value, text),
            { IsNumeric: true } => TryWriteExact(row, text, type, truncates: field?.IntegerRange is not null),
            _ when type == SqlType.Boolean => TryWriteBoolean(row, text),
            _ => value.ValueKind == JsonValueKind.String && WriteAsItIs(row, value),
        };
    }

    public static bool WriteAsItIs(Utf8JsonWriter row, JsonElement scalar)
    {
        row.WriteRawValue(JsonMarshal.GetRawUtf8Value(scalar), skipInputValidation: true);
        return true;
    }

    private static ReadOnlySpan<byte> TextOf(JsonElement value)
    {
        var raw = JsonMarshal.GetRawUtf8Value(value);
        return value.ValueKind != JsonValueKind.String ? raw
            : raw.Contains((byte)'\\') ? Encoding.UTF8.GetBytes(value.GetString()!)
            : raw[1..^1];
    }

    private static bool TryWriteBoolean(Utf8JsonWriter row, ReadOnlySpan<byte> text)
    {
        var fits = text.SequenceEqual("true"u8) || text.SequenceEqual("false"u8);
        if (fits)
        {
            row.WriteBooleanValue(text[0] == 't');
        }

        return fits;
    }

    // An integer field holds 1 for 1.9, and that is what filters and partitions see.
    private static bool TryWriteExact(Utf8JsonWriter row, ReadOnlySpan<byte> text, SqlType type, bool truncates)
    {
        if (long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var whole))
        {
            row.WriteNumberValue(whole);
            return true;
        }

        if (type is DecimalType exact && !truncates)
        {
            var isDecimal = NumberText.TryParseDecimal(text, exact.Precision, exact.Scale, out var unscaled);
            if (isDecimal)
            {
                row.WriteRawValue(NumberFormat.Of(unscaled, exact.Scale));
            }

            return isDecimal;
        }

        var fits = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && (truncates || decimal.IsInteger(number));
        if (fits)
        {
            row.WriteRawValue(((Int128)number).ToString(CultureInfo.InvariantCulture));
        }

        return fits;
    }

    private static bool TryWriteFraction(Utf8JsonWriter row, JsonElement value, ReadOnlySpan<byte> text)
    {
        if (value.ValueKind == JsonValueKind.Number)
        {
            return WriteAsItIs(row, value);
        }

        var fits = NumberText.TryParseDouble(text, out var number) && double.IsFinite(number);
        if (fits)
        {
            row.WriteNumberValue(number);
        }

        return fits;
    }

    private static bool TryWriteTime(Utf8JsonWriter row, ReadOnlySpan<byte> text, SqlType type, MappedField? field)
    {
        var micros = 0L;
        var fits = field?.Type is "date" or "date_nanos"
            ? field.Dates?.TryParse(text, out micros) == true
            : DateFormats.Default.TryParse(text, out micros) || TimeText.TryParseTimestamp(text, out micros);
        if (fits && type == SqlType.Date)
        {
            row.WriteStringValue(TimeText.FormatDate(Civil.DayOf(micros)));
        }
        else if (fits)
        {
            row.WriteNumberValue(micros);
        }

        return fits;
    }

    private static bool TryWritePoint(Utf8JsonWriter row, JsonElement value, StructType type)
    {
        if (GeoPoints.Parse(value) is not var (lat, lon))
        {
            return false;
        }

        row.WriteStartObject();
        foreach (var field in type.Fields)
        {
            if (field.Name.ToLowerInvariant() is "lat" or "lon")
            {
                row.WriteNumber(field.Name, field.Name.Equals("lat", StringComparison.OrdinalIgnoreCase) ? lat : lon);
            }
        }

        row.WriteEndObject();
        return true;
    }
}
