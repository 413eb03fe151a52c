using Akka.Hosting;

namespace Flint.Checkpoint.Journal;

/// <summary>The database behind the journaled actors. It refuses a write from an actor that another has succeeded.</summary>
internal interface IJournal
{
    /// <summary>Not the default plugin, which an embedding application may have its own use for.</summary>
    const string Plugin = "flint";

    /// <summary>All actors share a plugin's circuit breaker, so one with a damaged entry would open it for the rest.</summary>
    const string WithoutCircuitBreakers = $"""
        akka.persistence.journal.{Plugin}.circuit-breaker.max-failures = 2147483647
        akka.persistence.snapshot-store.{Plugin}.circuit-breaker.max-failures = 2147483647
        """;

    /// <summary>Null if the database itself notices a lost end.</summary>
    JournalEnds? Ends => null;

    void Configure(AkkaConfigurationBuilder akka);

    /// <summary>Deletes an actor's events and snapshots. Only for one that cannot recover from them.</summary>
    Task DiscardAsync(string persistenceId, CancellationToken cancellation);

    /// <summary>Asks the database, and throws if it would not take a write now.</summary>
    Task ProbeAsync(CancellationToken cancellation);

    /// <summary>Throws unless this process may still change things outside the journal. It is cheap while it may.</summary>
    Task RequireWriterAsync(CancellationToken cancellation) => Task.CompletedTask;
}
