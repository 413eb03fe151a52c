using System.IO.Enumeration;
using System.Text.Json.Nodes;

namespace Flint.OpenSearch.Tables.Options;

/// <summary>The checked options that shape a table's columns and its scans.</summary>
internal sealed class ReadOptions
{
    private readonly IReadOnlyList<string> _included;
    private readonly IReadOnlyList<string> _excluded;
    private readonly List<(string Pattern, int Depth)> _arrays;
    private readonly IReadOnlyList<string> _notArrays;
    private readonly string? _idColumn;

    public ReadOptions(TableOptions options)
    {
        Query = TableQuery.Parse(options.Text("query"));
        Pushdown = options.Flag("pushdown") ?? true;
        MetadataColumn = options.Flag("read.metadata") == true ? options.Text("read.metadata.field") ?? "_metadata" : null;
        ReadsVersion = options.Flag("read.metadata.version") ?? false;
        EmptyIsNull = options.Flag("read.field.empty.as.null") ?? false;
        OutputsJson = options.Flag("output.json") ?? false;
        ParsesDates = options.Flag("mapping.date.rich") ?? true;
        MissingIsEmpty = options.Flag("index.read.missing.as.empty") ?? false;
        _idColumn = options.Flag("ignore.id_column") == false ? null : options.Text("write.id_name");
        PageSize = options.Whole(1, "read.scroll_size", "scroll.size", "search_after.size");
        Parallelism = Math.Min(options.Whole(1, "read.parallelism") ?? 4, 64);
        ReadsByShard = options.Flag("read.support_shard") ?? true;
        DocumentsPerPartition = options.Whole(1, "input.max.docs.per.partition");
        KeepAlive = options.Duration("pit.keepalive", "scroll.keepalive")
            ?? TimeSpan.FromMinutes(Math.Min(options.Whole(1, "read.scroll_duration") ?? 5, 24 * 60));
        _included = options.List("read.field.include");
        _excluded = options.List("read.field.exclude");
        _notArrays = options.List("read.field.as.array.exclude");
        _arrays = [.. options.List("read.field.as.array.include").Select(item => item.Split(':') switch
        {
            [var pattern] => (pattern, 1),
            [var pattern, [>= '1' and <= '9' and var depth]] => (pattern, depth - '0'),
            _ => throw options.Refuse("names between commas, such as tags,grid:2", "read.field.as.array.include"),
        })];
    }

    /// <summary>Query DSL that every row of the table matches.</summary>
    public JsonObject? Query { get; }

    public bool Pushdown { get; }

    /// <summary>The name of the column that holds each hit's metadata as a map.</summary>
    public string? MetadataColumn { get; }

    public bool ReadsVersion { get; }

    public bool EmptyIsNull { get; }

    /// <summary>Whether the table's only column is the whole document.</summary>
    public bool OutputsJson { get; }

    public bool ParsesDates { get; }

    public bool MissingIsEmpty { get; }

    public int? PageSize { get; }

    /// <summary>How many partitions are read at once.</summary>
    public int Parallelism { get; }

    /// <summary>False for a server that has no slices.</summary>
    public bool ReadsByShard { get; }

    public int? DocumentsPerPartition { get; }

    /// <summary>How long the server keeps a scan's context between two pages.</summary>
    public TimeSpan KeepAlive { get; }

    /// <summary>Whether the column is written as the id and left out of the document.</summary>
    public bool IsIdColumn(string column) => column.Equals(_idColumn, StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the field at a dotted path is wanted, given that its parents are not excluded.</summary>
    public bool Shows(string path) => !_excluded.Any(pattern => Matches(pattern, path))
        && (_included.Count == 0 || _included.Any(pattern => Matches(pattern, path) || Matches($"{pattern}.*", path)));

    public bool Excludes(string path) => _excluded.Any(pattern => Matches(pattern, path));

    /// <summary>How many levels of arrays the field is declared to have.</summary>
    /// <param name="known">What the mappings say, for a field that the options do not name.</param>
    public int ArrayDepth(string path, int known) => _notArrays.Any(pattern => Matches(pattern, path))
        ? 0
        : _arrays.Where(array => Matches(array.Pattern, path)).Select(array => array.Depth).FirstOrDefault(known);

    private static bool Matches(string pattern, string path) =>
        FileSystemName.MatchesSimpleExpression(pattern, path, ignoreCase: false);
}
