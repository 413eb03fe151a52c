using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Planning;
using Flint.Streams.Names;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Queries;

/// <summary>An engine session in which each scan of a query reads its whole table as it is now.</summary>
internal sealed class BoundScans : IDisposable
{
    private readonly Stack<IDisposable> _resources = [];
    private readonly List<string> _notices = [];
    private readonly List<ScanReport> _reports = [];

    private BoundScans(EngineSession session) => Session = session;

    public EngineSession Session { get; }

    /// <summary>What the listings and the scans so far have to say.</summary>
    public IEnumerable<string> Warnings => _notices.Concat(_reports.SelectMany(report => report.Warnings())).Distinct();

    public static async Task<BoundScans> OpenAsync(
        FlintRuntime runtime, CatalogSymbols symbols, IReadOnlyList<TableScan> scans, CancellationToken cancellation)
    {
        var bound = new BoundScans(runtime.Engine.OpenSession());
        try
        {
            await bound.BindAsync(symbols, scans, cancellation);
            return bound;
        }
        catch
        {
            bound.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        Session.Dispose();
        while (_resources.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }

    private async Task BindAsync(CatalogSymbols symbols, IReadOnlyList<TableScan> scans, CancellationToken cancellation)
    {
        var nextSplit = 0;

        // A table that is named twice is listed once, so that both scans see the same rows.
        foreach (var scansOfTable in scans.GroupBy(scan => scan.Table.Name))
        {
            var source = Hold(symbols.Open(scansOfTable.First().Table, "query"));
            var listing = await source.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, cancellation);
            var ranges = listing.Ranges.ToList();
            var input = Hold(await source.OpenAsync(ranges, nextSplit, cancellation)).Input with { KeepsRejected = false };
            nextSplit += ranges.Count;
            _notices.AddRange(listing.Notices);
            _reports.AddRange(
                await EngineThread.RunAsync(() => scansOfTable.Select(scan => Session.BindScan(scan, input)).ToList()));
        }
    }

    private T Hold<T>(T resource)
        where T : IDisposable
    {
        _resources.Push(resource);
        return resource;
    }
}
