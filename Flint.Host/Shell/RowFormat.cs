using System.Text.Json;

namespace Flint.Host.Shell;

/// <summary>A way to print rows. None holds a whole result in memory.</summary>
internal abstract class RowFormat(TextWriter output)
{
    protected TextWriter Output => output;

    public static RowFormat Named(string name, TextWriter output) => name switch
    {
        "jsonl" => new JsonLinesFormat(output),
        "csv" => new CsvFormat(output),
        _ => new TableFormat(output),
    };

    /// <summary>Prints nothing for a statement that has no columns.</summary>
    public async Task WriteAsync(Answer answer)
    {
        try
        {
            if (answer.Columns.Count > 0)
            {
                await WriteRowsAsync(answer.Columns, answer.Rows);
            }
        }
        finally
        {
            await output.FlushAsync();
        }
    }

    protected abstract Task WriteRowsAsync(IReadOnlyList<string> columns, IAsyncEnumerable<JsonElement> rows);

    /// <summary>Text as it is, and anything else as JSON.</summary>
    protected static string TextOf(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
}
