using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Flint.LocalStore.Json;

/// <summary>
/// What becomes of a document that OpenSearch reads into Java's maps and writes again, as it does to filter it or to run a
/// pipeline: fractions are doubles, and keys are in the order of a <c>HashMap</c>.
/// </summary>
internal static class JavaSpelling
{
    public static ReadOnlyMemory<byte> Of(ReadOnlyMemory<byte> json)
    {
        using var document = JsonDocument.Parse(json, JsonText.Trusted);
        using var output = new MemoryStream();
        Write(document.RootElement, output);
        return output.GetBuffer().AsMemory(0, (int)output.Length);
    }

    private static void Write(JsonElement value, MemoryStream output)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                WriteObject(value, output);
                break;
            case JsonValueKind.Array:
                output.Write("["u8);
                foreach (var (place, element) in value.EnumerateArray().Index())
                {
                    output.Write(place > 0 ? ","u8 : []);
                    Write(element, output);
                }

                output.Write("]"u8);
                break;
            case JsonValueKind.Number when JsonMarshal.GetRawUtf8Value(value).ContainsAny(".eE"u8):
                output.Write(Encoding.ASCII.GetBytes(Spell(value.GetDouble())));
                break;
            default:
                output.Write(JsonMarshal.GetRawUtf8Value(value));
                break;
        }
    }

    private static void WriteObject(JsonElement value, MemoryStream output)
    {
        var buckets = 16;
        while (value.GetPropertyCount() > buckets / 4 * 3)
        {
            buckets *= 2;
        }

        output.Write("{"u8);
        foreach (var (place, member) in value.EnumerateObject().OrderBy(member => Hash(member.Name) & (buckets - 1)).Index())
        {
            output.Write(place > 0 ? ",\""u8 : "\""u8);
            output.Write(JsonMarshal.GetRawUtf8PropertyName(member));
            output.Write("\":"u8);
            Write(member.Value, output);
        }

        output.Write("}"u8);
    }

    private static int Hash(string key)
    {
        var hash = key.Aggregate(0, (sum, character) => unchecked((31 * sum) + character));
        return hash ^ (hash >>> 16);
    }

    private static string Spell(double number)
    {
        if (!double.IsFinite(number))
        {
            return number > 0 ? "\"Infinity\"" : "\"-Infinity\"";
        }

        var shortest = number.ToString("R", CultureInfo.InvariantCulture);
        if (number == 0 || Math.Abs(number) is >= 1e-3 and < 1e7)
        {
            return shortest.Contains('.') ? shortest : shortest + ".0";
        }

        var parts = shortest.TrimStart('-').Split('E');
        var (all, whole) = (parts[0].Replace(".", ""), parts[0].Split('.')[0].Length);
        var zeros = all.Length - all.TrimStart('0').Length;
        var exponent = whole - zeros - 1 + (parts is [_, var power] ? int.Parse(power, CultureInfo.InvariantCulture) : 0);
        var digits = all.Trim('0').PadRight(2, '0');
        return string.Create(CultureInfo.InvariantCulture, $"{(number < 0 ? "-" : "")}{digits[0]}.{digits[1..]}E{exponent}");
    }
}
