using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Text;
using Akka.Actor;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>Finds the actor of an index name, and starts it on first use.</summary>
internal sealed class IndexDirectory(FlintRuntime runtime)
{
    private readonly ConcurrentDictionary<string, JournaledActorHandle> _actors = [];

    /// <summary>A key that fits the journal's column, however long the name.</summary>
    public static string ShortKey(string key) =>
        key.Length <= 200 ? key : key[..160] + Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(key)));

    /// <summary>Whether this process runs the index now.</summary>
    public bool Owns(string key) => runtime.Nodes is null || _actors.ContainsKey(key);

    public Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation) =>
        ActorOf(command.Name.Key()).AskAsync<SqlResult>(new IndexActor.Request(command, cancellation), cancellation);

    public Task<IndexSnapshot> InspectAsync(string key, CancellationToken cancellation) =>
        ActorOf(key).AskAsync<IndexSnapshot>(new IndexActor.Inspect(), cancellation);

    /// <summary>
    /// Starts the actors of these indexes, and with them their jobs. One that cannot start does not hold up the others.
    /// </summary>
    public void Wake(IEnumerable<string> keys)
    {
        foreach (var key in keys)
        {
            _ = Settled.OfAsync(InspectAsync(key, CancellationToken.None));
        }
    }

    public async Task DrainAsync(TimeSpan grace, CancellationToken cancellation)
    {
        try
        {
            await Task.WhenAll(
                _actors.Values.Select(actor => actor.AskAsync<IndexActor.Drained>(new IndexActor.Drain(grace), cancellation)));
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            // Nothing depends on a clean stop: the next start runs any open batch again.
        }
    }

    private JournaledActorHandle ActorOf(string key) =>
        _actors.GetOrAdd(key, _ => new JournaledActorHandle(
            runtime.Actors, key, report => Props.Create(() => new IndexActor(runtime, key, report))));
}
