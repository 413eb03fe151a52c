using Flint.OpenSearch.Snapshots.Builders;
using Flint.OpenSearch.Snapshots.Repositories;

namespace Flint.Streams.Snapshots;

internal sealed record BuildRequest(IRepositoryFolder Repository, int Shards)
{
    /// <summary>A query, or a statement that would create an index.</summary>
    public string? Sql { get; init; }

    /// <summary>The name of an index in the catalog or the configuration, in place of <see cref="Sql"/>.</summary>
    public string? FlintIndex { get; init; }

    public string? Database { get; init; }

    public string? Index { get; init; }

    public string Snapshot { get; init; } = "snapshot";

    /// <summary>JSON, as the option <c>index_settings</c> takes it.</summary>
    public string? Settings { get; init; }

    /// <summary>JSON, as the option <c>index_mappings</c> takes it.</summary>
    public string? Mappings { get; init; }

    /// <summary>Builds one part with these shards, and does not join.</summary>
    public IReadOnlyList<int>? OnlyShards { get; init; }

    public int? ShardsPerPart { get; init; }

    /// <summary>Where the pinned input is kept, if not in the repository.</summary>
    public IRepositoryFolder? Plan { get; init; }

    public IReadOnlyList<BuilderAddress> Builders { get; init; } = [];

    /// <summary>From which a builder is started, if there are no <see cref="Builders"/>.</summary>
    public string? OpenSearchHome { get; init; }

    public string WorkDirectory { get; init; } = Path.GetTempPath();

    public string Heap { get; init; } = "2g";
}

internal sealed record RestoreRequest(IRepositoryFolder Repository)
{
    /// <summary>The repository's folder as the cluster's nodes see it, if that differs.</summary>
    public string? ClusterPath { get; init; }

    public string? Alias { get; init; }

    public int? Replicas { get; init; }
}

/// <summary>Takes lines for the user, from any thread.</summary>
internal sealed record SnapshotLog(Action<string> Progress, Action<string> Warn);
