using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;

namespace Flint.OpenSearch.Writing;

/// <summary>Names each document's index, as in <c>logs</c>, <c>logs-{app}</c> or <c>logs-{time|yyyy.MM.dd}</c>.</summary>
internal sealed partial class IndexPattern
{
    private const int MaxNameBytes = 255;

    private static readonly SearchValues<char> Forbidden = SearchValues.Create("\\/*?\"<>|,#: ");

    private readonly List<Func<JsonObject, string>> _parts = [];
    private readonly List<string> _fields = [];

    public IndexPattern(string text)
    {
        Text = text;
        foreach (var (place, piece) in Placeholder().Split(text).Index())
        {
            _parts.Add(place % 2 == 0 ? _ => piece : ReadPlaceholder(piece));
        }

        var sample = Placeholder().Replace(text, "x");
        if (!IsName(sample) || sample.AsSpan().ContainsAny('{', '}'))
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_INSERT",
                $"'{text}' cannot be written to. Name one index, alias or data stream, or a pattern such as logs-{{app}}.");
        }
    }

    public string Text { get; }

    public IReadOnlyList<string> Fields => _fields;

    public bool IsFixed => _fields.Count == 0;

    public string IndexOf(JsonObject document)
    {
        var name = IsFixed ? Text : string.Concat(_parts.Select(part => part(document)));
        return IsFixed || (IsName(name) && !name.Any(char.IsUpper) && (name[0] != '.' || Text[0] == '.'))
            ? name
            : throw new UnfitDocumentException(
                $"'{name}' cannot name an index. Use lower case, no spaces and none of \\ / * ? \" < > | , # :");
    }

    private static bool IsName(string name) => name is not ("" or "." or ".." or ['_' or '-' or '+', ..])
        && !name.AsSpan().ContainsAny(Forbidden)
        && Encoding.UTF8.GetByteCount(name) <= MaxNameBytes;

    private Func<JsonObject, string> ReadPlaceholder(string placeholder)
    {
        const string Purpose = "the index's name";
        var pieces = placeholder.Split('|', 2, StringSplitOptions.TrimEntries);
        var source = new ValueSource(pieces[0], null);
        _fields.Add(pieces[0]);
        if (pieces is not [_, var format])
        {
            return document => source.Read(document, Purpose);
        }

        var print = CompileDate(format);
        return document => source.Read(document, Purpose) is var text
            && DateFormats.Default.TryParse(Encoding.UTF8.GetBytes(text.Replace(' ', 'T')), out var micros)
                ? print(micros)
                : throw new UnfitDocumentException($"The field {source.Field}, which gives {Purpose}, is not a time");
    }

    // Spark's patterns have no week fields, which weekly indices need.
    private Func<long, string> CompileDate(string format)
    {
        var parts = WeekField().Split(format).Select<string, Func<long, string>>((piece, place) => (place % 2, piece) switch
        {
            (0, _) => Compile(piece),
            (_, ['w', ..]) => micros => Digits(ISOWeek.GetWeekOfYear(TimeOf(micros)), piece.Length),
            _ => micros => Digits(ISOWeek.GetYear(TimeOf(micros)) % (piece.Length == 2 ? 100 : 10_000), piece.Length),
        }).ToList();
        return micros => string.Concat(parts.Select(part => part(micros)));

        static string Digits(int number, int width) => number.ToString($"D{width}", CultureInfo.InvariantCulture);

        static DateTime TimeOf(long micros) =>
            micros / 1000 is >= -62_135_596_800_000 and <= 253_402_300_799_999 and var milliseconds
                ? DateTimeOffset.FromUnixTimeMilliseconds(milliseconds).UtcDateTime
                : throw new UnfitDocumentException("Its time is outside the years 1 to 9999");
    }

    private Func<long, string> Compile(string letters)
    {
        try
        {
            var pattern = DatePattern.Compile(letters);
            return micros => pattern.Format(micros);
        }
        catch (FlintException wrong)
        {
            throw TableOptions.Invalid($"The resource '{Text}' has a date format that cannot be used. {wrong.Message}");
        }
    }

    [GeneratedRegex(@"\{([^{}]+)\}")]
    private static partial Regex Placeholder();

    // Outside quotes, where an even number of them follows.
    [GeneratedRegex("(Y+|w+)(?=(?:[^']*'[^']*')*[^']*$)")]
    private static partial Regex WeekField();
}
