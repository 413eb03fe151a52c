using System.Text.RegularExpressions;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Catalog.Elastic;

/// <summary>The checked options of flink-elastic-catalog, which choose a catalog's tables and their partitions.</summary>
internal sealed class ElasticCatalogOptions
{
    public const string SparkClass = "org.apache.spark.opensearch.catalog.OpenSearchCatalog";

    private const string DefaultColumn = "catalog.default.scan.partition.column.name";
    private const string DefaultSize = "catalog.default.scan.partition.size";
    private const string TablePrefix = "properties.scan.";
    private const string ColumnSuffix = ".partition.column.name";
    private const string NumberSuffix = ".partition.number";

    /// <summary>A catalog also takes the options of a table, and passes them on to each of its own.</summary>
    public static readonly IReadOnlyList<string> Keys =
    [
        "type", "default-database", "catalog.include", "catalog.exclude", "catalog.add-proctime-column",
        "properties.index.patterns", DefaultColumn, DefaultSize, $"{TablePrefix}*{ColumnSuffix}", $"{TablePrefix}*{NumberSuffix}",
    ];

    private readonly TableOptions _options;
    private readonly List<Regex> _included;
    private readonly List<Regex> _excluded;
    private readonly int? _size;

    public ElasticCatalogOptions(TableOptions options)
    {
        _options = options;
        _included = Expressions("catalog.include");
        _excluded = Expressions("catalog.exclude");
        _size = options.Whole(1, DefaultSize);
        Patterns = options.List("properties.index.patterns");
        AddsProcessingTime = options.Flag("catalog.add-proctime-column") ?? false;
        foreach (var key in options.Keys.Where(key => OptionKeys.IsIn(key, [$"{TablePrefix}*{NumberSuffix}"])))
        {
            options.Whole(int.MinValue, key);
        }

        var type = options.Text("type")?.ToLowerInvariant();
        if (type is not ("opensearch" or "elasticsearch" or "elastic"))
        {
            throw options.Refuse("opensearch or elasticsearch", "type");
        }

        if (type != "opensearch" && options.Text("url", "base-url", "nodes", "host") is null)
        {
            throw TableOptions.Invalid("The option base-url is missing. Give the cluster's address, such as http://search:9200.");
        }
    }

    /// <summary>Wildcards that are listed as tables.</summary>
    public IReadOnlyList<string> Patterns { get; }

    /// <summary>Another name for the one database.</summary>
    public string? DefaultDatabase => _options.Text("default-database");

    public bool AddsProcessingTime { get; }

    public bool HidesTables => _included.Count + _excluded.Count > 0;

    /// <summary>Refuses keys that a catalog does not have, and gives warnings for those without effect.</summary>
    public static IReadOnlyList<string> CheckKeys(IReadOnlyCollection<string> keys) =>
        keys.FirstOrDefault(key => OptionKeys.IsIn(key, [$"{TablePrefix}*"]) && !OptionKeys.IsIn(key, Keys)) is { } wrong
            ? throw TableOptions.Invalid(
                $"There is no option {wrong}. Write {TablePrefix}TABLE{ColumnSuffix} or {TablePrefix}TABLE{NumberSuffix}.")
            : OptionKeys.Check(keys, Keys);

    public bool AddsProcessingTimeTo(TableMapping mapping) =>
        AddsProcessingTime && mapping.Fields(mapping.Spell(ElasticCatalog.ProcessingTime)).Count == 0;

    public bool Shows(string table) => (_included.Count == 0 || _included.Exists(pattern => pattern.IsMatch(table)))
        && !_excluded.Exists(pattern => pattern.IsMatch(table));

    /// <summary>Null for a table that is read by its shards. A table's own column and number win over the defaults.</summary>
    public RangePartitioning? PartitioningOf(string table, TableMapping mapping)
    {
        var (columnKey, numberKey) = (TablePrefix + table + ColumnSuffix, TablePrefix + table + NumberSuffix);
        var number = _options.Whole(int.MinValue, numberKey);
        var column = _options.Text(columnKey) ?? _options.Text(DefaultColumn);
        if (column is null)
        {
            return number is null && _size is null ? null : throw Wrong($"has no column. Set {columnKey} or {DefaultColumn}.");
        }

        // One index without the default column must not make the catalog unusable.
        var type = new TableSchema(mapping, new ReadOptions(TableOptions.None)).TypeOf(column);
        var fits = type is { IsNumeric: true } or { IsTime: true };
        if (!fits && _options.Text(columnKey, numberKey) is null)
        {
            return null;
        }

        return (number, _size, type) switch
        {
            (null, null, _) => throw Wrong($"has no number of partitions. Set {numberKey} or {DefaultSize}."),
            ( <= 0, _, _) => throw Wrong($"needs at least 1 partition, but {numberKey} is {number}."),
            (_, _, null) => throw Wrong($"names the column {column}, which the table does not have. Set {columnKey}."),
            (_, _, SqlType other) when !fits =>
                throw Wrong($"needs a numeric or time column, but {column} is {other}. Set {columnKey}."),
            _ => new RangePartitioning(column, number, number is null ? _size : null),
        };

        FlintException Wrong(string reason) =>
            new(ErrorKind.Invalid, "INVALID_PARTITIONING", $"The scan partitioning of the table {table} {reason}");
    }

    private List<Regex> Expressions(string key)
    {
        try
        {
            return [.. _options.List(key).Select(pattern => new Regex(
                $@"\A(?:{new Regex(pattern)})\z", RegexOptions.None, TimeSpan.FromSeconds(5)))];
        }
        catch (ArgumentException)
        {
            throw _options.Refuse("regular expressions between commas, such as logs-.*,orders", key);
        }
    }
}
