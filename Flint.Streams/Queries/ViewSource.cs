using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Scans;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Queries;

/// <summary>A materialized view as a table. It has no positions, so it can be read whole but not streamed.</summary>
internal sealed class ViewSource(FlintRuntime runtime, TableDefinition view) : ITableSource
{
    private const string Format = "materialized view";
    private const long MostPositions = 1L << 44;

    private static readonly ImmutableDictionary<string, string> NoOptions = ImmutableDictionary<string, string>.Empty;

    public bool Partitioned => false;

    private string Index => view.Location!;

    public static TableDefinition TableOf(IndexDefinition view) =>
        new(view.Name.Owner, Format, view.Name.Key(), view.Columns, [], NoOptions, NoOptions);

    public static bool IsView(TableDefinition table) => table.Format == Format;

    public Task<InputProgress> StartAsync(CancellationToken cancellation) => Task.FromResult(InputProgress.None);

    public Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation) =>
        Task.FromResult(new Backlog([[new InputRange(Index, Index, 0, 1, "", MostPositions)]], [], [], 0, []));

    public async Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation)
    {
        var scratch = runtime.Scratch.NewFolder();
        try
        {
            var path = scratch.NewPath();
            var patience = new Patience(runtime.Time, runtime.Options.StatementPatience, _ => { }, cancellation);
            var length = await patience.RunAsync(() => CopyDocumentsAsync(path, cancellation));
            var bytes = new FileByteSource(path);
            var split = new ScanSplit(firstSplitId, Index, 0, length, bytes, ImmutableDictionary<string, string?>.Empty);
            return new OpenInput(new ScanInput(TableFormat.Documents(view.Columns), [split]), [bytes, scratch]);
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    public Task CommittedAsync(InputProgress progress, CancellationToken cancellation) => Task.CompletedTask;

    public IDisposable Watch(Action changed) => throw new NotSupportedException("A materialized view cannot be streamed.");

    public void Dispose()
    {
    }

    private async Task<long> CopyDocumentsAsync(string path, CancellationToken cancellation)
    {
        // Shows what auto refresh has written since OpenSearch last refreshed. If this fails, so does the scan, with the cause.
        if (!runtime.OpenSearch.Options.IsServerless)
        {
            await runtime.OpenSearch.SendAsync(HttpMethod.Post, $"/{OpenSearchClient.Segment(Index)}/_refresh", cancellation);
        }

        await using var file = File.Create(path, bufferSize: 1 << 16);
        await foreach (var hit in new IndexScan(runtime.OpenSearch).ReadAsync(Index, cancellation))
        {
            file.Write(hit.Source.Span);
            file.WriteByte((byte)'\n');
        }

        return file.Length;
    }
}
