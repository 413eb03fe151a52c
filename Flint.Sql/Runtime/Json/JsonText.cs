using System.Text;
using System.Text.Json;

namespace Flint.Sql.Runtime.Json;

/// <summary>Writes JSON as Spark does: compactly, with Java's numbers, and escaping no more than it must.</summary>
internal static class JsonText
{
    /// <summary>A string's content, or any other value as JSON.</summary>
    public static string Unquoted(JsonSpan value) => value.Kind == JsonValueKind.String ? value.Content() : Compact(value);

    public static string Compact(JsonSpan value) => new StringBuilder().AppendJson(value).ToString();

    public static StringBuilder AppendQuoted(this StringBuilder json, string text)
    {
        json.Append('"');
        foreach (var letter in text)
        {
            _ = letter switch
            {
                '"' or '\\' => json.Append('\\').Append(letter),
                >= ' ' => json.Append(letter),
                '\b' or '\t' or '\n' or '\f' or '\r' => json.Append('\\').Append("btn.fr"[letter - '\b']),
                _ => json.Append($"\\u{(int)letter:X4}"),
            };
        }

        return json.Append('"');
    }

    /// <summary>Puts a comma before any item but the first of its array or object.</summary>
    public static StringBuilder AppendSeparator(this StringBuilder json) => json[^1] is '[' or '{' ? json : json.Append(',');

    /// <summary>JSON has no NaN and no infinities, so they are strings.</summary>
    public static StringBuilder AppendFloating(this StringBuilder json, string digits) =>
        char.IsAsciiDigit(digits[^1]) ? json.Append(digits) : json.AppendQuoted(digits);

    private static StringBuilder AppendJson(this StringBuilder json, JsonSpan value)
    {
        switch (value.Kind)
        {
            case JsonValueKind.String:
                return json.AppendQuoted(value.Content());
            case JsonValueKind.Number when !value.IsWholeNumber && NumberText.TryParseDouble(value.Text, out var number):
                return json.AppendFloating(NumberFormat.Of(number));
            case JsonValueKind.Object or JsonValueKind.Array:
                json.Append((char)value.Text[0]);
                foreach (var child in value)
                {
                    json.AppendSeparator();
                    (value.Kind == JsonValueKind.Object ? json.AppendJson(child.Key).Append(':') : json).AppendJson(child.Value);
                }

                return json.Append((char)value.Text[^1]);
            default:
                return json.Append(value.Text.SequenceEqual("-0"u8) ? "0" : Encoding.UTF8.GetString(value.Text));
        }
    }
}
