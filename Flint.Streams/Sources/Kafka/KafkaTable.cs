using Flint.Catalog.Tables;
using Flint.Engine.Scans;
using Flint.Sql.Parsing;
using Flint.Sql.Types;

namespace Flint.Streams.Sources.Kafka;

internal enum ValueFormat
{
    Json,
    Csv,
    Avro,

    /// <summary>Spark's shape: the key, the value and the metadata are the table's columns.</summary>
    Raw,
}

/// <summary>A Kafka table with its options checked.</summary>
internal sealed class KafkaTable
{
    public const string FormatName = "kafka";

    private const long DefaultOffsetsPerNode = 200_000;

    private readonly long? _offsetsPerBatch;

    public KafkaTable(TableDefinition definition, OptionReader options, string consumerName)
    {
        Options = options;
        var settings = KafkaClientSettings.From(options, consumerName);
        Subscription = new(options);
        Starting = new(options, "starting");
        Ending = new(options, "ending");
        _offsetsPerBatch = options.Count("maxOffsetsPerTrigger");
        FailOnDataLoss = options.Flag("failOnDataLoss", absent: true);
        Timeout = TimeSpan.FromMilliseconds(Math.Min(int.MaxValue, options.Count("kafkaConsumer.pollTimeoutMs") ?? 20_000));
        var idleText = options.Text("partitionIdleTimeout") ?? "30 seconds";
        IdleAfter = Durations.TryParse(idleText, out var idle) && idle >= TimeSpan.Zero
            ? idle
            : throw options.Refuse("partitionIdleTimeout", "an interval such as '30 seconds'");
        Values = FormatOf(options, definition.Columns);
        Metadata = KafkaMetadata.For(definition.Columns, Values, options.Flag("includeHeaders"));
        ClientSettings = Metadata.HasHeaders ? settings : KafkaClientSettings.WithoutHeaders(settings);
        Format = Values switch
        {
            ValueFormat.Raw => TableFormat.Documents([.. definition.Columns.Where(KafkaMetadata.IsValue)]),
            ValueFormat.Avro => TableFormat.Parse("json", new Dictionary<string, string>(), definition.Columns),
            _ => TableFormat.Parse(Values.ToString(), options.All, definition.Columns),
        };
    }

    public OptionReader Options { get; }

    public IReadOnlyDictionary<string, string> ClientSettings { get; }

    public Subscription Subscription { get; }

    public OffsetBound Starting { get; }

    /// <summary>Bounds queries. An index never ends.</summary>
    public OffsetBound Ending { get; }

    public bool FailOnDataLoss { get; }

    public TimeSpan Timeout { get; }

    /// <summary>How long a silent partition holds the watermark back.</summary>
    public TimeSpan IdleAfter { get; }

    public ValueFormat Values { get; }

    public KafkaMetadata Metadata { get; }

    public TableFormat Format { get; }

    public long OffsetsPerBatch(int nodes) => _offsetsPerBatch ?? (DefaultOffsetsPerNode * nodes);

    public static bool Is(TableDefinition table) => table.Format.Equals(FormatName, StringComparison.OrdinalIgnoreCase);

    /// <summary>Checks a declared table, and gives it its columns if it has none. Brokers are not asked.</summary>
    public static async Task<TableDefinition> DefineAsync(TableDefinition declared, CancellationToken cancellation)
    {
        if (declared.Location is not null || declared.PartitionedBy.Count > 0)
        {
            throw OptionReader.Invalid(
                "A Kafka table has no LOCATION or PARTITIONED BY. Name its topics with the option subscribe.");
        }

        var table = new KafkaTable(declared, new OptionReader(declared.Options), FormatName);
        KafkaClientSettings.Validate(table.ClientSettings);
        using var registry = table.Values == ValueFormat.Avro ? new AvroRegistry(table.Options) : null;
        return declared.Columns.Count > 0 ? declared : declared with
        {
            Columns = table switch
            {
                { Values: ValueFormat.Raw } => KafkaMetadata.RawColumns(table.Options.Flag("includeHeaders")),
                { Subscription.Topics: [var topic, ..] } when registry is not null =>
                    await registry.ColumnsAsync(topic, cancellation),
                _ =>
                    throw OptionReader.Invalid("List the columns that the records' values hold, or leave out the option format."),
            },
        };
    }

    private static ValueFormat FormatOf(OptionReader options, IReadOnlyList<Column> columns)
    {
        var name = options.Text("format") is null ? "value.format" : "format";
        return options.Text(name)?.ToLowerInvariant() switch
        {
            null when options.Text(AvroRegistry.UrlOption) is not null => ValueFormat.Avro,
            null when columns.Count == 0 || (columns.Any(KafkaMetadata.IsValue) && columns.All(KafkaMetadata.IsRawColumn)) =>
                ValueFormat.Raw,
            null or "json" => ValueFormat.Json,
            "csv" => ValueFormat.Csv,
            "avro" => ValueFormat.Avro,
            "raw" => ValueFormat.Raw,
            _ => throw options.Refuse(name, "json, csv, avro or raw"),
        };
    }
}
