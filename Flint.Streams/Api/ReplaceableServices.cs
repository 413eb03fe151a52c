using System.Text.Json.Nodes;

namespace Flint.Streams;

// Register any of these as a service to replace Flint's own. Indexes are named as in OpenSearch. A call may be repeated after a
// crash, and one that throws a FlintException of kind Unavailable is tried again.

/// <summary>Where each index's state is mirrored, as Flint's state document. By default, Flint's log index.</summary>
public interface IIndexStateLog
{
    Task WriteAsync(string index, JsonObject entry, CancellationToken cancellation);

    /// <returns>Null if the index has no entry.</returns>
    Task<JsonObject?> ReadAsync(string index, CancellationToken cancellation);

    Task DeleteAsync(string index, CancellationToken cancellation);
}

/// <summary>Where each index's definition is published. By default, the <c>_meta</c> of its mapping.</summary>
public interface IIndexMetadataStore
{
    Task WriteAsync(string index, JsonObject metadata, CancellationToken cancellation);

    /// <summary>The metadata of every index whose name starts with the prefix.</summary>
    Task<IReadOnlyList<JsonObject>> ListAsync(string prefix, CancellationToken cancellation);

    Task DeleteAsync(string index, CancellationToken cancellation);
}

/// <summary>Runs the indexes with <c>scheduler_mode = 'external'</c>. By default, the service does so itself.</summary>
public interface IRefreshScheduler
{
    /// <summary>Adds or replaces the index's schedule.</summary>
    /// <param name="statement">The SQL to run in each period.</param>
    Task ScheduleAsync(string index, string statement, TimeSpan period, CancellationToken cancellation);

    /// <summary>Also called for indexes that have no schedule.</summary>
    Task UnscheduleAsync(string index, CancellationToken cancellation);
}
