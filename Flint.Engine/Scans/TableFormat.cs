using System.Collections.Frozen;
using System.Text;
using Flint.Engine.Formats;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Json;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Engine.Scans;

internal enum FormatKind
{
    Json,
    Csv,
    Text,
    Parquet,
}

/// <summary>What becomes of a record that is broken, or that holds a value which does not fit its column.</summary>
internal enum ParseMode
{
    /// <summary>The default: a broken record is rejected, and a misfit is NULL. Both are reported.</summary>
    SetAside,
    Permissive,
    DropMalformed,
    FailFast,
}

/// <summary>How a table's bytes become rows: its format, its checked options and the columns that its files hold.</summary>
internal sealed class TableFormat
{
    private const int DefaultMaxRecordBytes = 128 << 20;
    private const long DefaultMaxDecompressedBytes = 256L << 30;

    private TableFormat(FormatKind kind, FormatOptions options, IReadOnlyList<Column> dataColumns)
    {
        Kind = kind;
        Options = options;
        DataColumns = dataColumns;
        Csv = new CsvDialect(kind == FormatKind.Csv ? options : FormatOptions.None);
        Json = new JsonDialect(options);
        Values = new ValueParser(options);
        CorruptColumn = kind is FormatKind.Json or FormatKind.Csv ? FindCorruptColumn(CorruptColumnName, dataColumns) : null;
        Mode = ParseModeOf(options.Text("mode")) ?? (CorruptColumn is null ? ParseMode.SetAside : ParseMode.Permissive);
        MultiLine = options.Flag(kind == FormatKind.Text ? "wholetext" : "multiLine") ?? false;
        Encoding = EncodingNamed(options.Text("encoding") ?? options.Text("charset"));
        LineSeparator = LineSeparatorOf(options.Text("lineSep"));
        SkipRows = (int)(options.Number("skipRows", 0, 1000) ?? 0);
        MaxRecordBytes = (int)(options.Number("maxRecordBytes", 1, 1 << 30) ?? DefaultMaxRecordBytes);
        MaxDecompressedBytes = options.Number("maxDecompressedBytes", 1, 1L << 43) ?? DefaultMaxDecompressedBytes;
        Compression = options.Text("compression")?.ToLowerInvariant();
    }

    public FormatKind Kind { get; }

    /// <summary>The columns that the files hold: the table's, less its partitions.</summary>
    public IReadOnlyList<Column> DataColumns { get; }

    public ParseMode Mode { get; }

    /// <summary>The name of the column that takes the text of a malformed record.</summary>
    public string? CorruptColumn { get; }

    /// <summary>Whether a record may hold line breaks. For text, a record is then the whole file.</summary>
    public bool MultiLine { get; }

    /// <summary>Null if the table names none, and then each file's first bytes decide.</summary>
    public Encoding? Encoding { get; }

    /// <summary>Null for the usual line endings.</summary>
    public byte[]? LineSeparator { get; }

    /// <summary>The lines at the top of each file that are neither header nor data.</summary>
    public int SkipRows { get; }

    public int MaxRecordBytes { get; }

    public long MaxDecompressedBytes { get; }

    /// <summary>The codec of the files that INSERT writes. It has no bearing on reading.</summary>
    public string? Compression { get; }

    /// <summary>How the name of a file that INSERT writes must end, such as <c>.json.gz</c>.</summary>
    public string FileExtension => (Kind, Compression) switch
    {
        (FormatKind.Parquet, _) => ".parquet",
        (_, "gzip") => $"{TextExtension}.gz",
        (_, "zstd") => $"{TextExtension}.zst",
        _ => TextExtension,
    };

    internal FormatOptions Options { get; }

    internal CsvDialect Csv { get; }

    internal JsonDialect Json { get; }

    internal ValueParser Values { get; }

    /// <summary>What <see cref="CorruptColumn"/> is called if the table has one.</summary>
    internal string CorruptColumnName => Options.Text("columnNameOfCorruptRecord") ?? "_corrupt_record";

    private string TextExtension => Kind == FormatKind.Text ? ".txt" : $".{Kind.ToString().ToLowerInvariant()}";

    /// <summary>Checks a format, its options and its columns, of which there may be none yet.</summary>
    public static TableFormat Parse(string format, IReadOnlyDictionary<string, string> options, IReadOnlyList<Column> dataColumns)
    {
        var kind = format.ToLowerInvariant() switch
        {
            "json" => FormatKind.Json,
            "csv" => FormatKind.Csv,
            "text" => FormatKind.Text,
            "parquet" => FormatKind.Parquet,
            _ => throw new FlintException(
                ErrorKind.Invalid, "DATA_SOURCE_NOT_FOUND", $"There is no format '{format}'. Use json, csv, text or parquet."),
        };
        CheckColumns(kind, dataColumns);
        return new TableFormat(kind, new FormatOptions(options), dataColumns);
    }

    /// <summary>JSON lines as <see cref="Results.JsonStyle.Document"/> writes them.</summary>
    public static TableFormat Documents(IReadOnlyList<Column> columns) =>
        new(FormatKind.Json, new FormatOptions(new Dictionary<string, string> { ["columnNameOfCorruptRecord"] = "" }), columns);

    /// <summary>Whether a file may be read in ranges that end after any line feed, as its first bytes tell.</summary>
    public bool GrowsByLines(string name, IByteSource bytes, long length) =>
        Kind != FormatKind.Parquet
        && new FileLayout(this, new ScanSplit(0, name, 0, length, bytes, FrozenDictionary<string, string?>.Empty))
            is { CanBeCut: true, Terminator: [(byte)'\n'] };

    /// <summary>Whether a <see cref="ScanSplit.Window"/> costs only its own share of the reading.</summary>
    public bool CanBeCut(ScanSplit split) =>
        split.Messages is not null
        || (Kind == FormatKind.Parquet ? split.Bytes.LocalPath is not null : new FileLayout(this, split).CanBeCut);

    internal TableFormat With(IReadOnlyList<Column> dataColumns) => new(Kind, Options, dataColumns);

    private static void CheckColumns(FormatKind kind, IReadOnlyList<Column> columns)
    {
        var nested = columns.FirstOrDefault(column => column.Type is ArrayType or MapType or StructType);
        var problem = kind switch
        {
            FormatKind.Csv when nested is not null =>
                $"CSV cannot hold the column {nested.Name} ({nested.Type}). Declare it as STRING and parse it in the query.",
            FormatKind.Text when columns.Count > 1 || columns.Any(column => column.Type != SqlType.String) =>
                "A text table has one STRING column, besides its partitions. Take the line apart in the query, or use csv.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", problem);
        }
    }

    private static string? FindCorruptColumn(string name, IReadOnlyList<Column> columns)
    {
        var column = columns.FirstOrDefault(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        return column is null || column.Type == SqlType.String
            ? column?.Name
            : throw FormatOptions.Invalid("columnNameOfCorruptRecord", name, "the name of a STRING column");
    }

    private static ParseMode? ParseModeOf(string? name) => name?.ToUpperInvariant() switch
    {
        null => null,
        "PERMISSIVE" => ParseMode.Permissive,
        "DROPMALFORMED" => ParseMode.DropMalformed,
        "FAILFAST" => ParseMode.FailFast,
        _ => throw FormatOptions.Invalid("mode", name, "PERMISSIVE, DROPMALFORMED or FAILFAST"),
    };

    private static byte[]? LineSeparatorOf(string? text) => text switch
    {
        null or "\n" or "\r\n" => null,
        "" => throw FormatOptions.Invalid("lineSep", text, "one or more characters"),
        _ => Encoding.UTF8.GetBytes(text),
    };

    private static Encoding? EncodingNamed(string? name)
    {
        if (name is null)
        {
            return null;
        }

        // Java also knows encodings by names such as UTF8 and Cp1252.
        var known = name.ToUpperInvariant().Replace('_', '-') switch
        {
            ['U', 'T', 'F', >= '0' and <= '9', ..] joined => joined.Insert(3, "-"),
            "SJIS" => "shift_jis",
            _ => name,
        };
        try
        {
            return known.StartsWith("cp", StringComparison.OrdinalIgnoreCase) && int.TryParse(known.AsSpan(2), out var page)
                ? CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : CodePagesEncodingProvider.Instance.GetEncoding(known) ?? Encoding.GetEncoding(known);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw FormatOptions.Invalid("encoding", name, "a name such as UTF-8, UTF-16, ISO-8859-1 or windows-1252");
        }
    }
}
