using System.Runtime.CompilerServices;
using Amazon.Runtime;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Storage;
using Flint.Engine;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Sql.Types;
using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.Kafka;
using Flint.Streams.Sources.Local;
using Flint.Streams.Sources.Local.Watching;
using Flint.Streams.Sources.OpenSearch;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Sources;

/// <summary>Where tables' rows come from: picks the source for a table, and owns what sources share.</summary>
/// <param name="credentials">For S3, in place of AWS's default chain.</param>
internal sealed class TableSources(
    SourceOptions options, string scratchDirectory, QueryEngine engine, TimeProvider time, AWSCredentials? credentials = null)
    : IDisposable
{
    private readonly ScratchSpace _scratch = new(scratchDirectory, options.MaxScratchBytes);
    private readonly S3Connection _s3 = new(options.S3, credentials);
    private readonly ConditionalWeakTable<TableDefinition, ListingMemory> _listings = [];

    public FolderWatchers Watchers { get; } = new();

    /// <summary>Checks a declared table, makes its location absolute and infers what it leaves out. Nothing is created.</summary>
    public Task<TableDefinition> DefineAsync(TableDefinition declared, CancellationToken cancellation) => KafkaTable.Is(declared)
        ? KafkaTable.DefineAsync(declared, cancellation)
        : new FileTableDefiner(table => OpenFiles(table, new(table.Options)), engine).DefineAsync(declared, cancellation);

    /// <summary>The columns that a query can name although <c>*</c> leaves them out.</summary>
    public static IReadOnlyList<Column> MetadataColumns(TableDefinition table) =>
        KafkaTable.Is(table) ? new KafkaTable(table, new(table.Options), KafkaTable.FormatName).Metadata.HiddenColumns
        : SearchTables.Is(table) ? TableSchema.HiddenBeside(table.Columns)
        : [];

    /// <param name="extraOptions">An index's own options for this table. They override the table's.</param>
    /// <param name="consumerName">Names the reader to outside tools, such as Kafka's consumer groups.</param>
    public ITableSource Open(TableDefinition table, IReadOnlyDictionary<string, string> extraOptions, string consumerName)
    {
        if (extraOptions.Keys.FirstOrDefault(AllowedRoots.NamesPath) is { } path)
        {
            throw OptionReader.Invalid($"The option {path} names a file, so it belongs to the table and not in extra_options.");
        }

        KafkaCredentials.RefuseRedirection(new(table.Options), new(extraOptions), isRemote: table.AllowedRoots is not null);
        var layered = new OptionReader(table.Options, extraOptions);
        return KafkaTable.Is(table)
            ? new KafkaSource(new(table, layered, consumerName), options, _scratch, time)
            : OpenFiles(table, layered, extraOptions.Count == 0 ? _listings.GetOrCreateValue(table) : null);
    }

    /// <summary>Fails if the table's brokers or its location cannot be asked what they hold. Reads no row.</summary>
    public async Task ReachAsync(TableDefinition table, CancellationToken cancellation)
    {
        using var source = Open(table, new Dictionary<string, string>(), KafkaTable.FormatName);
        if (source is KafkaSource topics)
        {
            await topics.ReachAsync(cancellation);
        }
        else
        {
            await ((IFileSource)source).ListAsync(enough: 1, cancellation);
        }
    }

    /// <summary>A warning if it is a table of files that has none, as after a slip in its location. Reads no row.</summary>
    public async Task<string?> WarnIfEmptyAsync(TableDefinition table, CancellationToken cancellation)
    {
        if (KafkaTable.Is(table) || SearchTables.Is(table))
        {
            return null;
        }

        try
        {
            using var source = OpenFiles(table, new(table.Options));
            var root = source.Selection.Root;
            return !S3Location.IsS3(root) && !Path.Exists(root) ? $"{table.Name} has no rows: '{root}' does not exist."
                : await source.ListAsync(enough: 1, cancellation) is [] ? $"{table.Name} finds no files at '{table.Location}'."
                : null;
        }
        catch (Exception fault) when (fault is FlintException or IOException or UnauthorizedAccessException)
        {
            return $"{table.Name} cannot be read. {fault.Message}";
        }
    }

    /// <param name="boundPlan">Gives the table's columns, and its scans are bound in the session.</param>
    /// <param name="partition">The statement's PARTITION clause. A column without a value takes it from the rows.</param>
    public async Task InsertAsync(
        TableDefinition table,
        EngineSession session,
        QueryPlan boundPlan,
        bool overwrite,
        IReadOnlyList<KeyValuePair<string, string?>> partition,
        CancellationToken cancellation)
    {
        if (KafkaTable.Is(table))
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_INSERT",
                $"{table.Name} is a Kafka table, which Flint only reads. Send records with a Kafka producer.");
        }

        using var source = OpenFiles(table, new(table.Options));
        await new FileInsert(source, session, _scratch).RunAsync(boundPlan.Sql, overwrite, partition, cancellation);
    }

    /// <param name="folder">An <c>s3://</c> address.</param>
    /// <param name="copies">Where local copies go, if not where they stay until their files are deleted.</param>
    public ICheckpointStore OpenCheckpoint(string folder, ScratchSpace? copies = null) =>
        new S3CheckpointStore(_s3, S3Location.Parse(folder), copies ?? _scratch);

    public void Dispose()
    {
        Watchers.Dispose();
        _s3.Dispose();
        _scratch.Dispose();
    }

    private IFileSource OpenFiles(TableDefinition definition, OptionReader layered, ListingMemory? memory = null)
    {
        var table = new FileTable(definition, layered, options);
        return S3Location.IsS3(definition.Location ?? "")
            ? new S3FileSource(table, _s3, _scratch, time)
            : new LocalFileSource(table, Watchers, _scratch, time) { Memory = memory };
    }
}
