using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Planning;
using Flint.Streams.Names;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Queries;

internal sealed record ChosenScan(ListedScan Listed, ScanChoice Choice);

/// <summary>An engine session in which each scan of a query gives all that the query needs of its table as it is now.</summary>
internal sealed class BoundScans : IDisposable
{
    private readonly Stack<IDisposable> _resources = [];
    private readonly List<string> _notices = [];
    private readonly List<ScanReport> _reports = [];
    private readonly List<ChosenScan> _choices = [];
    private readonly Lazy<ScratchFolder> _scratch;
    private int _nextSplit;

    private BoundScans(FlintRuntime runtime)
    {
        Session = runtime.Engine.OpenSession();
        _scratch = new(() => Hold(runtime.Scratch.NewFolder()));
    }

    public EngineSession Session { get; }

    public IReadOnlyList<ChosenScan> Choices => _choices;

    /// <summary>Of a table that was read as empty because its location does not exist.</summary>
    public string? MissingLocation { get; private set; }

    /// <summary>What the listings and the scans so far have to say.</summary>
    public IEnumerable<string> Warnings => _notices.Concat(_reports.SelectMany(report => report.Warnings())).Distinct();

    /// <param name="planner">Null to use no index. If it only explains, no input is opened and no scan is bound.</param>
    public static async Task<BoundScans> OpenAsync(
        FlintRuntime runtime,
        CatalogSymbols symbols,
        IReadOnlyList<TableScan> scans,
        CancellationToken cancellation,
        ScanPlanner? planner = null)
    {
        var bound = new BoundScans(runtime);
        try
        {
            // A table that is named twice is listed once, so that both scans see the same rows.
            foreach (var scansOfTable in scans.GroupBy(scan => scan.Table.Name))
            {
                var chosen = await bound.ChooseAsync(symbols, [.. scansOfTable], planner, cancellation);
                bound._choices.AddRange(chosen);
                if (planner is not { OnlyExplains: true })
                {
                    await bound.BindAsync(chosen, cancellation);
                }
            }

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

    private async Task<List<ChosenScan>> ChooseAsync(
        CatalogSymbols symbols, List<TableScan> scansOfTable, ScanPlanner? planner, CancellationToken cancellation)
    {
        var table = symbols.DefinitionOf(scansOfTable[0].Table);
        var source = Hold(symbols.Open(scansOfTable[0].Table, "query"));
        if (source is INarrowableSource narrowable)
        {
            narrowable.Narrow(scansOfTable);
            if (planner is { OnlyExplains: true })
            {
                // To discover its rows would be to read them.
                return scansOfTable.ConvertAll(scan => new ChosenScan(new(scan, table, source, [], _scratch), new([])));
            }
        }

        var listing = await source.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, cancellation);
        var files = listing.Ranges.ToList();
        _notices.AddRange(listing.Notices);
        MissingLocation ??= listing.MissingLocation;

        var chosen = new List<ChosenScan>();
        foreach (var scan in scansOfTable)
        {
            var listed = new ListedScan(scan, table, source, files, _scratch);
            var choice = new ScanChoice(table.PartitionedBy.Count == 0
                ? files
                : await EngineThread.RunAsync(() => PartitionPruning.Keep(Session, table, [scan], files)));
            choice = planner is null ? choice : await planner.ImproveAsync(listed, choice, Session, cancellation);
            _notices.AddRange(choice.Warnings);
            chosen.Add(new ChosenScan(listed, choice));
        }

        return chosen;
    }

    private async Task BindAsync(List<ChosenScan> scansOfTable, CancellationToken cancellation)
    {
        var firstSplit = _nextSplit;
        var ranges = scansOfTable.SelectMany(chosen => chosen.Choice.Ranges).Distinct().ToList();
        var opened = Hold(await scansOfTable[0].Listed.Source.OpenAsync(ranges, firstSplit, cancellation)).Input;
        _nextSplit += ranges.Count;
        foreach (var (listed, choice) in scansOfTable)
        {
            var own = choice.Ranges.ToHashSet();
            var input = opened with
            {
                Splits = [.. opened.Splits.Where(split => own.Contains(ranges[split.Id - firstSplit]))],
                KeepsRejected = false,
            };
            _reports.Add(await EngineThread.RunAsync(() => choice.Covered is { } covered
                ? covered.Bind(Session, Hold(new FileByteSource(covered.Copy!)), _nextSplit++, input)
                : Session.BindScan(listed.Scan, input)));
        }
    }

    private T Hold<T>(T resource)
        where T : IDisposable
    {
        _resources.Push(resource);
        return resource;
    }
}
