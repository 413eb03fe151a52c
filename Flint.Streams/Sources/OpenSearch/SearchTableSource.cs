using System.Collections.Immutable;
using Flint.Catalog.Elastic;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Pushdown;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Streams.Runtime;

namespace Flint.Streams.Sources.OpenSearch;

/// <summary>
/// Indices in OpenSearch as a table. They have no positions, so they can be read whole but not streamed: discovery copies the
/// rows of one moment, and the ranges that it gives are of that copy.
/// </summary>
/// <param name="catalog">The options of the table's catalog, if it is in one.</param>
internal sealed class SearchTableSource(
    FlintRuntime runtime, TableSymbol symbol, SearchTable table, ElasticCatalogOptions? catalog)
    : INarrowableSource
{
    private const int MostAttempts = 3;

    private IReadOnlyList<TableScan> _scans = [new TableScan("whole", symbol, [.. symbol.Columns, .. symbol.MetadataColumns])];
    private RowSpool? _copy;

    public bool Partitioned => false;

    public void Narrow(IReadOnlyList<TableScan> scans) => _scans = scans;

    public async Task<IReadOnlyList<string>> ExplainAsync(CancellationToken cancellation) =>
        await ReadAsync(reading => reading.ExplainAsync(cancellation), cancellation)
        ?? [$"OpenSearch: {table.Resource} does not exist at {table.Client.Address}, and is read as empty"];

    public Task<InputProgress> StartAsync(CancellationToken cancellation) => Task.FromResult(InputProgress.None);

    public async Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation)
    {
        Dispose();
        _copy = await ReadAsync(reading => reading.CopyAsync(_scans[0], cancellation), cancellation);
        var ranges = (_copy?.Lengths ?? [])
            .Select((length, part) => new InputRange($"{part}", table.Resource, 0, length, "", length));
        return new Backlog([[.. ranges]], [], _copy?.Findings.Warnings() ?? [], 0, []);
    }

    public Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation) =>
        ranges.Select(range => range.End).SequenceEqual(_copy?.Lengths ?? [])
            ? Task.FromResult(new OpenInput(
                _copy?.Open(table.Resource, firstSplitId) ?? new ScanInput(TableFormat.Documents(symbol.Columns), []), []))
            : throw new FlintException(ErrorKind.Failed, ITableSource.InputLost, $"The copy of '{table.Resource}' is gone.");

    public Task CommittedAsync(InputProgress progress, CancellationToken cancellation) => Task.CompletedTask;

    public IDisposable Watch(Action changed) => throw new NotSupportedException("A table in OpenSearch cannot be streamed.");

    public void Dispose()
    {
        _copy?.Dispose();
        _copy = null;
    }

    /// <summary>
    /// Begins again if an alias moves or an index appears meanwhile. Null for a missing table that counts as empty.
    /// </summary>
    private async Task<T?> ReadAsync<T>(Func<SearchReading, Task<T>> read, CancellationToken cancellation)
        where T : class
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return await table.FindAsync(cancellation) is var (found, mapping) ? await read(Plan(found, mapping))
                    : table.Reading.MissingIsEmpty ? null
                    : throw table.Missing();
            }
            catch (FlintException changed) when (changed.Code == ParallelScan.TableChanged && attempt < MostAttempts)
            {
                continue;
            }
        }
    }

    private SearchReading Plan(SearchTable found, TableMapping mapping)
    {
        var constants = ImmutableDictionary<string, long>.Empty;
        if (catalog?.AddsProcessingTimeTo(mapping) == true)
        {
            var now = runtime.Time.GetUtcNow() - DateTimeOffset.UnixEpoch;
            constants = constants.Add(ElasticCatalog.ProcessingTime, now.Ticks / TimeSpan.TicksPerMicrosecond);
        }

        var request = ScanRequest.For(_scans, [.. symbol.Columns, .. symbol.MetadataColumns], mapping, found.Reading);
        return new SearchReading(runtime, found, mapping, request, catalog?.PartitioningOf(table.Resource, mapping), constants);
    }
}
