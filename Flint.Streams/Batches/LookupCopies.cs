using Flint.Streams.Indexes;
using Flint.Streams.Queries;
using Flint.Streams.Runtime;

namespace Flint.Streams.Batches;

/// <summary>The needed columns of each lookup table as it is now, so that a replay joins with the same rows.</summary>
internal sealed record LookupCopies(IReadOnlyList<string> Paths, IReadOnlyList<string> Warnings, string? MissingLocation)
{
    public const string FileKind = "lookup-v1.parquet";

    public static async Task<LookupCopies> WriteAsync(
        FlintRuntime runtime, IndexQuery query, DateTimeOffset now, ScratchFolder scratch, CancellationToken cancellation)
    {
        var lookups = query.Plan(now).Lookups;
        using var scans = await BoundScans.OpenAsync(runtime, query.Symbols, lookups, cancellation);
        var paths = new List<string>();
        foreach (var lookup in lookups)
        {
            var path = scratch.NewPath();
            await EngineThread.RunAsync(() => scans.Session.WriteParquet($"SELECT * FROM {lookup.Relation}", path, cancellation));
            paths.Add(path);
        }

        return new LookupCopies(paths, [.. scans.Warnings], scans.MissingLocation);
    }
}
