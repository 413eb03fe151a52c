using System.Text.Encodings.Web;
using System.Text.Json;

namespace Flint.Host.Shell;

/// <summary>One JSON object for each row.</summary>
internal sealed class JsonLinesFormat(TextWriter output) : RowFormat(output)
{
    protected override async Task WriteRowsAsync(IReadOnlyList<string> columns, IAsyncEnumerable<JsonElement> rows)
    {
        var keys = DistinctNames(columns)
            .Select(name => JsonEncodedText.Encode(name, JavaScriptEncoder.UnsafeRelaxedJsonEscaping))
            .Select((name, place) => $"{(place == 0 ? '{' : ',')}\"{name}\":")
            .ToArray();
        await foreach (var row in rows)
        {
            var place = 0;
            foreach (var value in row.EnumerateArray())
            {
                Output.Write(keys[place++]);
                Output.Write(value.GetRawText());
            }

            Output.WriteLine('}');
        }
    }

    // Most readers of JSON keep only the last of two equal keys, so a repeated name gets a number.
    private static IEnumerable<string> DistinctNames(IReadOnlyList<string> columns)
    {
        var taken = new HashSet<string>();
        foreach (var column in columns)
        {
            var name = column;
            for (var number = 2; taken.Contains(name) || (name != column && columns.Contains(name)); number++)
            {
                name = $"{column}_{number}";
            }

            taken.Add(name);
            yield return name;
        }
    }
}
