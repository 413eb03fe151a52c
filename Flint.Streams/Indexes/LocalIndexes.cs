using System.Collections.Concurrent;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>The directory of a process that runs every index itself.</summary>
internal sealed class LocalIndexes(FlintRuntime runtime) : IndexDirectory
{
    private readonly ConcurrentDictionary<string, LocalIndex> _indexes = [];

    public override bool Owns(string key) => true;

    public override Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation) =>
        IndexOf(command.Name.Key()).RunAsync(command, cancellation);

    public override Task<IndexSnapshot> InspectAsync(string key, CancellationToken cancellation) =>
        IndexOf(key).InspectAsync(cancellation);

    /// <summary>Starts the jobs of these indexes. One that cannot start does not hold up the others.</summary>
    public void Wake(IEnumerable<string> keys)
    {
        foreach (var key in keys)
        {
            IndexOf(key).Wake();
        }
    }

    public Task DrainAsync() => Task.WhenAll(_indexes.Values.Select(index => index.DrainAsync()));

    private LocalIndex IndexOf(string key) => _indexes.GetOrAdd(key, _ => new LocalIndex(runtime, key));
}
