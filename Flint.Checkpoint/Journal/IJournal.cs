using Akka.Hosting;

namespace Flint.Checkpoint.Journal;

/// <summary>The database behind the journaled actors. It refuses a write from an actor that another has succeeded.</summary>
internal interface IJournal
{
    /// <summary>Not the default plugin, which an embedding application may have its own use for.</summary>
    const string Plugin = "flint";

    void Configure(AkkaConfigurationBuilder akka);

    /// <summary>Asks the database, and throws if it would not take a write now.</summary>
    Task ProbeAsync(CancellationToken cancellation);
}
