using System.Text;

namespace Flint.Sql.Runtime;

internal static class CsvKernels
{
    /// <summary>The fields of a line, given its separator, quote, escape and the text that means NULL.</summary>
    public static void Split(KernelRow row)
    {
        var (separator, quote, escape, forNull) = (row.Text(1), row.Text(2), row.Text(3), row.Text(4));
        var fields = new List<string?>();
        for (var rest = row.Text(0).AsSpan(); ; rest = rest[separator.Length..])
        {
            var quoted = quote.Length > 0 && rest.StartsWith(quote) ? TakeQuoted(ref rest, quote[0], escape) : null;
            var end = rest.IndexOf(separator) is >= 0 and var found ? found : rest.Length;
            var field = string.Concat(quoted, rest[..end]);
            fields.Add(field == forNull || (quoted is null && end == 0) ? null : field);
            rest = rest[end..];
            if (rest.IsEmpty)
            {
                row.ReturnList(fields);
                return;
            }
        }
    }

    /// <summary>A line, given its separator, quote, escape, the text that means NULL, and then its fields.</summary>
    [SeesNulls]
    public static void Join(KernelRow row)
    {
        const int FirstField = 4;
        var (separator, quote, escape, forNull) = (row.Text(0), row.Text(1), row.Text(2), row.Text(3));
        row.Return(string.Join(separator, Enumerable.Range(FirstField, row.Count - FirstField).Select(Field)));

        string Field(int argument)
        {
            if (row.IsNull(argument))
            {
                return forNull;
            }

            var text = Encoding.UTF8.GetString(NumberText.Trim(row.Bytes(argument)));
            var looksLikeComment = argument == FirstField && text.StartsWith('#');
            var isPlain = text != "" && !text.Contains(separator) && !text.AsSpan().ContainsAny($"{quote}\r\n");
            return quote == "" || (isPlain && !looksLikeComment)
                ? text
                : quote + string.Concat(text.Select(Escaped)) + quote;
        }

        string Escaped(char letter) => quote.Contains(letter) || escape.Contains(letter) ? escape + letter : $"{letter}";
    }

    private static string TakeQuoted(ref ReadOnlySpan<char> rest, char quote, string escape)
    {
        var content = new StringBuilder();
        for (rest = rest[1..]; !rest.IsEmpty; rest = rest[1..])
        {
            if (rest is [var first, var second, ..] && escape.Contains(first) && (second == quote || second == first))
            {
                rest = rest[1..];
            }
            else if (rest[0] == quote)
            {
                rest = rest[1..];
                break;
            }

            content.Append(rest[0]);
        }

        return content.ToString();
    }
}
