using System.Text;

namespace Flint.Engine.Formats.Csv;

/// <summary>Spark's CSV options.</summary>
internal sealed class CsvDialect
{
    public CsvDialect(FormatOptions options)
    {
        var separator = options.Text("sep") ?? options.Text("delimiter");
        SeparatorIsDeclared = separator is not null;
        Separator = Encoding.UTF8.GetBytes(Unescape(separator ?? ","));
        Quote = options.Character("quote", (byte)'"');
        Escape = options.Character("escape", (byte)'\\');
        EscapeIsDeclared = options.Text("escape") is not null;
        Comment = options.Character("comment", null);
        Header = options.Flag("header") ?? false;
        EnforceSchema = options.Flag("enforceSchema");
        InferSchema = options.Flag("inferSchema") ?? false;
        TrimsStart = options.Flag("ignoreLeadingWhiteSpace");
        TrimsEnd = options.Flag("ignoreTrailingWhiteSpace") ?? false;
        QuotesAll = options.Flag("quoteAll") ?? false;
        NullValue = Encoding.UTF8.GetBytes(options.Text("nullValue") ?? "");
        EmptyValue = Encoding.UTF8.GetBytes(options.Text("emptyValue") ?? "");
        if (Separator.Length == 0 || Separator.Any(part => part == Quote || part is (byte)'\n' or (byte)'\r'))
        {
            throw FormatOptions.Invalid("sep", separator, "one or more characters other than the quote and line breaks");
        }
    }

    public byte[] Separator { get; }

    public bool SeparatorIsDeclared { get; }

    public byte? Quote { get; }

    public byte? Escape { get; }

    public bool EscapeIsDeclared { get; }

    public byte? Comment { get; }

    public bool Header { get; }

    /// <summary>
    /// True maps fields by position and false by name. By default, names count where the header has the table's.
    /// </summary>
    public bool? EnforceSchema { get; }

    public bool InferSchema { get; }

    /// <summary>Null if the table does not say, and then spaces stay.</summary>
    public bool? TrimsStart { get; }

    public bool TrimsEnd { get; }

    public bool QuotesAll { get; }

    public byte[] NullValue { get; }

    public byte[] EmptyValue { get; }

    private static string Unescape(string separator) =>
        separator.Replace(@"\t", "\t").Replace(@"\u0001", "\u0001").Replace(@"\\", @"\");
}
