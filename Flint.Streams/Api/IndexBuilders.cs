using System.Collections.Immutable;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;

namespace Flint.Streams;

/// <summary>Starts the definition of an index. Table, view and column names are written as in SQL.</summary>
public static class IndexBuilders
{
    public static IndexBuilder MaterializedView(this FlintService flint, string name, string query) =>
        new(flint, "MATERIALIZED VIEW", $"{Name(name)} AS {query}\n");

    /// <param name="name">Any text.</param>
    public static IndexBuilder CoveringIndex(
        this FlintService flint, string name, string table, params IEnumerable<string> columns) =>
        new(flint, "INDEX", $"{SqlText.Identifier(name)} ON {Name(table)} ({string.Join(", ", columns.Select(Name))})");

    public static IndexBuilder SkippingIndex(this FlintService flint, string table, params IEnumerable<SkippingColumn> columns) =>
        new(
            flint,
            "SKIPPING INDEX",
            $"ON {Name(table)} ({string.Join(", ", columns.Select(column => $"{Name(column.Column)} {column.Strategy}"))})");

    private static string Name(string written) => SqlText.Name(SqlParser.ParseName(written).Parts);
}

/// <summary>A column of a skipping index, with how each file summarises it.</summary>
public sealed record SkippingColumn
{
    private SkippingColumn(string column, string strategy)
    {
        Column = column;
        Strategy = strategy;
    }

    public string Column { get; }

    /// <summary>As in SQL, such as <c>VALUE_SET(20)</c>.</summary>
    public string Strategy { get; }

    public static SkippingColumn Partition(string column) => new(column, "PARTITION");

    public static SkippingColumn MinMax(string column) => new(column, "MIN_MAX");

    public static SkippingColumn ValueSet(string column, int maxSize = 100) => new(column, $"VALUE_SET({maxSize})");

    /// <param name="items">The distinct values that a file is expected to hold. Null sizes each file's filter to fit.</param>
    public static SkippingColumn BloomFilter(string column, int? items = null, decimal falsePositiveRate = 0.03m) =>
        new(
            column,
            FormattableString.Invariant($"BLOOM_FILTER({(items is null ? "10" : $"false, {items}")}, {falsePositiveRate})"));
}

/// <summary>An index's definition. It is immutable: each method gives a changed copy.</summary>
public sealed record IndexBuilder
{
    private readonly FlintService _flint;
    private readonly string _kind;
    private readonly string _body;

    internal IndexBuilder(FlintService flint, string kind, string body)
    {
        _flint = flint;
        _kind = kind;
        _body = body;
    }

    private string? Filter { get; init; }

    private ImmutableSortedDictionary<string, string> Options { get; init; } = ImmutableSortedDictionary<string, string>.Empty;

    /// <summary>Makes a covering or skipping index partial.</summary>
    public IndexBuilder Where(string predicate) => _kind == "MATERIALIZED VIEW"
        ? throw new FlintException(
            ErrorKind.Invalid, "INVALID_OPTION", "A materialized view has no filter of its own. Put WHERE in its query.")
        : this with { Filter = predicate };

    /// <summary>Sets any option of the WITH clause.</summary>
    public IndexBuilder With(string option, string value) => this with { Options = Options.SetItem(option, value) };

    public IndexBuilder AutoRefresh() => With("auto_refresh", "true");

    public IndexBuilder IncrementalRefresh() => With("incremental_refresh", "true");

    public IndexBuilder WatermarkDelay(TimeSpan delay) =>
        With("watermark_delay", $"{delay.Ticks / TimeSpan.TicksPerMicrosecond} microseconds");

    public Task<FlintIndex> CreateAsync(CancellationToken cancellation = default) => RunAsync($"CREATE {_kind}", cancellation);

    public Task<FlintIndex> CreateIfNotExistsAsync(CancellationToken cancellation = default) =>
        RunAsync($"CREATE {_kind} IF NOT EXISTS", cancellation);

    public Task<FlintIndex> CreateOrReplaceAsync(CancellationToken cancellation = default) =>
        RunAsync($"CREATE OR REPLACE {_kind}", cancellation);

    internal static string WithClause(IReadOnlyDictionary<string, string> options)
    {
        var settings = options.Select(option => $"{SqlText.Literal(option.Key)} = {SqlText.Literal(option.Value)}");
        return options.Count == 0 ? "" : $" WITH ({string.Join(", ", settings)})";
    }

    private async Task<FlintIndex> RunAsync(string verb, CancellationToken cancellation)
    {
        var sql = $"{verb} {_body}{(Filter is null ? "" : $" WHERE {Filter}\n")}{WithClause(Options)}";
        await _flint.ExecuteAsync(sql, cancellation);
        return new FlintIndex(_flint, await _flint.NameAsync(((CreateIndex)SqlParser.ParseStatement(sql)).Index, cancellation));
    }
}
