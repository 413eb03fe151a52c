using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Runtime;

namespace Flint.Streams.Indexes;

/// <summary>The actor of one index name, in this process.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never used holds nothing.")]
internal sealed class LocalIndex(FlintRuntime runtime, string key)
{
    /// <summary>How long the running batch may take to finish when the index is drained.</summary>
    public static readonly TimeSpan BatchGrace = TimeSpan.FromSeconds(10);

    private const string Damaged = "JOURNAL_DAMAGED";

    private readonly SemaphoreSlim _discarding = new(1);
    private readonly JournaledActorHandle _actor = new(
        runtime.Actors, key, report => PropsOf(runtime, key, fault => report(WithRemedy(fault))), new IndexActor.Inspect());

    public async Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation)
    {
        if (command is Refresh { Full: true } && await DiscardIfDamagedAsync(command.Name, cancellation) is { } definition)
        {
            command = new Create(definition, CreateMode.OrReplace);
        }

        return await _actor.AskAsync<SqlResult>(new IndexActor.Request(command, cancellation), cancellation);
    }

    public Task<IndexSnapshot> InspectAsync(CancellationToken cancellation) =>
        _actor.AskAsync<IndexSnapshot>(new IndexActor.Inspect(), cancellation);

    /// <summary>Starts the actor, and with it its job.</summary>
    public void Wake() => _actor.Wake();

    public async Task DrainAsync()
    {
        using var limit = new CancellationTokenSource(1.5 * BatchGrace);
        try
        {
            await _actor.AskAsync<IndexActor.Drained>(new IndexActor.Drain(BatchGrace), limit.Token);
        }
        catch (Exception fault) when (fault is FlintException or OperationCanceledException)
        {
            // Nothing depends on a clean stop: the next owner runs any open batch again.
        }
    }

    public void Stop() => _actor.Stop();

    /// <returns>What to build in place of the discarded entries. Null if they are sound.</returns>
    private async Task<IndexDefinition?> DiscardIfDamagedAsync(IndexName name, CancellationToken cancellation)
    {
        // A second caller would otherwise discard the first one's new entries.
        await _discarding.WaitAsync(cancellation);
        try
        {
            if (await Settled.OfAsync(InspectAsync(cancellation)) is not { Fault: FlintException { Code: Damaged } }
                || (await runtime.Catalog.ReadAsync(cancellation)).FindIndex(name) is not { } listed)
            {
                return null;
            }

            await runtime.Journal.DiscardAsync(IndexActor.PersistenceIdOf(key), cancellation);
            return listed;
        }
        finally
        {
            _discarding.Release();
        }
    }

    private static Props PropsOf(FlintRuntime runtime, string key, Action<Exception> report) =>
        Props.Create(() => new IndexActor(runtime, key, report));

    private static Exception WithRemedy(Exception fault) => fault.GetBaseException() is FlintException { Code: Damaged } damage
        ? new FlintException(damage.Kind, Damaged, $"{damage.Message} Or rebuild this index with REFRESH ... FULL.")
        : fault;
}
