using System.Buffers;
using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace Flint.Host.Shell;

/// <summary>CSV with a header, safe to open in a spreadsheet. NULL is an empty field, and empty text a pair of quotes.</summary>
internal sealed partial class CsvFormat(TextWriter output) : RowFormat(output)
{
    // Semicolons and tabs too, because some spreadsheets split at them.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    protected override async Task WriteRowsAsync(IReadOnlyList<string> columns, IAsyncEnumerable<JsonElement> rows)
    {
        // Fetched first, so that a query that fails at once prints nothing.
        await using var reader = rows.GetAsyncEnumerator();
        var more = await reader.MoveNextAsync();
        Output.WriteLine(string.Join(',', columns.Select(Field)));
        for (; more; more = await reader.MoveNextAsync())
        {
            var fields = reader.Current.EnumerateArray().Select(
                value => value.ValueKind == JsonValueKind.Null ? "" : Field(TextOf(value)));
            Output.WriteLine(string.Join(',', fields));
        }
    }

    private static string Field(string text)
    {
        // A spreadsheet would run this as a formula, in some languages also with a wide sign. The apostrophe makes it text.
        var looksLikeFormula = text is ['\t' or '\r', ..]
            || text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..];
        if (looksLikeFormula && !IsNegativeNumber(text))
        {
            text = "'" + text;
        }

        text = FormulaWithin().Replace(text, "$1'");
        return text.Length == 0 || text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    private static bool IsNegativeNumber(string text) =>
        text is ['-', >= '0' and <= '9', ..] && double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    // Quotes after a comma mean nothing to a spreadsheet that splits at semicolons or tabs, so there a cell can begin within a
    // field. Prose has signs in such places too, which are left alone unless a call or a link to another program follows.
    [GeneratedRegex("""([;\t\r\n])(?=[ "]*(?:[=＝]|[-+@＋－＠][^;\t\r\n]*(?:\w\(|\|)))""")]
    private static partial Regex FormulaWithin();
}
