using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Sql.Incremental;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Sources;

namespace Flint.Streams.Batches;

/// <summary>What one look at all the streams of an index found.</summary>
internal sealed class Listing
{
    private readonly IReadOnlyDictionary<string, Backlog> _tables;

    private Listing(IReadOnlyDictionary<string, Backlog> tables)
    {
        _tables = tables;
        Batches = tables.Values.Select(backlog => Math.Max(backlog.Batches.Count, Math.Min(1, backlog.Forgotten.Count)))
            .DefaultIfEmpty()
            .Max();
    }

    public int Batches { get; }

    /// <summary>Whether <see cref="Unread"/> counts the records of topics rather than bytes.</summary>
    public bool CountsRecords { get; private init; }

    /// <inheritdoc cref="RefreshProgress.RowByRow"/>
    public bool RowByRow { get; private init; }

    public bool IsEmpty => Batches == 0;

    public string? MissingLocation => _tables.Values.Select(backlog => backlog.MissingLocation).OfType<string>().FirstOrDefault();

    public bool AwaitsSettling => _tables.Values.Any(backlog => backlog.AwaitsSettling);

    public IReadOnlyList<ActivePartition> ActivePartitions =>
    [
        .. from backlog in _tables.Values
           from incarnation in backlog.ActivePartitions
           select new ActivePartition(incarnation, backlog.PartitionIdleTimeout),
    ];

    public IEnumerable<string> Notices => _tables.Values.SelectMany(backlog => backlog.Notices);

    public long Unread => _tables.Values.SelectMany(backlog => backlog.Ranges).Sum(range => range.End - range.Start);

    public long PendingBytes => _tables.Values.Sum(backlog => backlog.PendingBytes);

    public static async Task<Listing> DiscoverAsync(
        IndexSources sources, Build build, DiscoveryMode mode, CancellationToken cancellation)
    {
        var tables = new Dictionary<string, Backlog>();
        foreach (var (table, source) in sources.Streams)
        {
            var backlog = await source.DiscoverAsync(
                build.Progress.Of(table), build.Streamed ? mode : DiscoveryMode.Query, cancellation);
            tables[table] = build.Streamed ? backlog : backlog with { Batches = [[.. backlog.Ranges]] };
        }

        return new Listing(tables)
        {
            CountsRecords = sources.Streams.Values.Any(source => source.Partitioned),
            RowByRow = sources.Plan is RowPlan && build.Definition.Name.Kind != IndexKind.Skipping,
        };
    }

    public IReadOnlyList<TableInput> InputsOf(int batch) =>
    [
        .. _tables.Select(table =>
            new TableInput(
                table.Key,
                table.Value.Batches.ElementAtOrDefault(batch) ?? [],
                batch == Batches - 1 ? table.Value.Forgotten : [])),
    ];
}
