using System.Collections.ObjectModel;
using Flint.OpenSearch;
using Flint.Streams.Sources;

namespace Flint.Streams;

/// <summary>How one service runs. <c>config/reference.conf</c> describes each setting under its configuration key.</summary>
public sealed record FlintOptions
{
    /// <summary>Holds the journal and, by default, the checkpoints. One process uses it at a time.</summary>
    public required string DataDirectory { get; init; }

    public required OpenSearchOptions OpenSearch { get; init; }

    /// <summary>Null keeps the journal in the data directory.</summary>
    public PostgresOptions? Postgres { get; init; }

    /// <summary>Null for a service of one process. A cluster needs <see cref="Postgres"/> and a checkpoint root.</summary>
    public ClusterOptions? Cluster { get; init; }

    public SourceOptions Sources { get; init; } = new();

    public SpreadOptions Spread { get; init; } = new();

    public string DefaultCatalog { get; init; } = "spark_catalog";

    /// <summary>Further catalogs that hold file tables.</summary>
    public IReadOnlyList<string> FileCatalogs { get; init; } = [];

    /// <summary>Catalogs whose tables are a cluster's indices: the options of each, as CREATE CATALOG takes them.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, string>> OpenSearchCatalogs { get; init; } =
        ReadOnlyDictionary<string, IReadOnlyDictionary<string, string>>.Empty;

    /// <summary>Options that every table in OpenSearch has unless it says otherwise, such as <c>pushdown</c>.</summary>
    public IReadOnlyDictionary<string, string> OpenSearchTableOptions { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>When set, each index's state is mirrored to Flint's log index of that data source.</summary>
    public string? DataSourceName { get; init; }

    /// <summary>False leaves auto refresh and schedules idle, for a process that runs some statements and exits.</summary>
    public bool RunJobs { get; init; } = true;

    /// <summary>Whether queries use skipping and covering indexes. A session can override it.</summary>
    public bool OptimizerEnabled { get; init; } = true;

    public bool CoveringOptimizerEnabled { get; init; } = true;

    public bool CheckpointMandatory { get; init; }

    /// <summary>Where checkpoints go when an index names no location. Null for the data directory.</summary>
    public string? CheckpointRoot { get; init; }

    /// <summary>What queries and aggregate state may use together before they spill to disk.</summary>
    public long MemoryLimitBytes { get; init; } = 1L << 30;

    /// <summary>
    /// How often a job checks that its index exists, and how long it may show no progress before it counts as stalled.
    /// </summary>
    public TimeSpan MonitorInterval { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>The period of an external schedule that names no <c>refresh_interval</c>.</summary>
    public TimeSpan ScheduleInterval { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>How long a statement waits out passing faults, without any progress, before it gives up.</summary>
    public TimeSpan StatementPatience { get; init; } = TimeSpan.FromMinutes(1);

    public TimeSpan SessionIdleTimeout { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>How many dead letters each index keeps. Older ones are still counted.</summary>
    public int DeadLetterRetention { get; init; } = 10_000;

    /// <summary>A process that runs no jobs joins no cluster. It needs the journal to itself.</summary>
    internal bool IsClusterNode => Cluster is not null && RunJobs;

    /// <summary>The folders that the host opens to remote statements.</summary>
    internal IReadOnlyList<string> AllowedRoots { get; init; } = [];

    /// <summary>It will change nothing, and so may read a journal in PostgreSQL while others write it.</summary>
    internal bool OnlyReads { get; init; }
}
