using Akka.Actor;
using Akka.Streams;
using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Checkpoint.Journal;
using Flint.Engine;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Indexes;
using Flint.OpenSearch.Tables;
using Flint.Streams.Cluster;
using Flint.Streams.Indexes.Metadata;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Streams.Sources;
using Flint.Streams.Statements;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Flint.Streams.Runtime;

/// <summary>What all statements and jobs of one service share.</summary>
internal sealed class FlintRuntime : IDisposable
{
    public FlintRuntime(FlintOptions options, ActorSystem system, IServiceProvider services)
    {
        Options = options;
        Actors = system;
        Journal = services.GetRequiredService<IJournal>();
        Nodes = services.GetService<IClusterNodes>();
        Materializer = system.Materializer();
        Time = services.GetService<TimeProvider>() ?? TimeProvider.System;
        Log = services.GetRequiredService<ILoggerFactory>().CreateLogger("Flint");
        Scratch = ScratchFolder.Empty(Path.Combine(options.DataDirectory, "scratch"));
        Engine = new QueryEngine(
            new EngineOptions { SpillDirectory = Scratch.NewPath(), MemoryLimitBytes = options.MemoryLimitBytes });
        var credentials = services.GetService<Amazon.Runtime.AWSCredentials>();
        var sources = options.Sources with { CountNodes = CountNodes };
        Sources = new TableSources(sources, Scratch.NewPath(), Engine, Time, credentials);
        OpenSearch = new OpenSearchClient(options.OpenSearch, credentials) { BeforeChange = Journal.RequireWriterAsync };
        Generations = new IndexGenerations(OpenSearch);
        Catalogs = new ElasticCatalogs(
            new Clusters(OpenSearch, credentials), options.OpenSearchCatalogs, options.OpenSearchTableOptions);
        var answers = new CatalogAnswers([options.DefaultCatalog, .. options.FileCatalogs], Catalogs);
        Catalog = services.GetService<Func<CatalogAnswers, ICatalog>>()?.Invoke(answers) ?? new CatalogClient(system, answers);
        Sessions = services.GetService<ISessions>() ?? new Sessions(Time, options.SessionIdleTimeout);
        Strategies = new SkippingStrategies(services.GetServices<ISkippingStrategy>());
        Summaries = new SummaryCache(options.MemoryLimitBytes / 4);
        Metadata = services.GetService<IIndexMetadataStore>();
        Scheduler = services.GetService<IRefreshScheduler>();
        StateLog = services.GetService<IIndexStateLog>()
            ?? (options.DataSourceName is { } name ? new OpenSearchStateLog(new StateLogIndex(OpenSearch, name)) : null);
    }

    public FlintOptions Options { get; }

    public ActorSystem Actors { get; }

    public IJournal Journal { get; }

    /// <summary>Null outside a cluster.</summary>
    public IClusterNodes? Nodes { get; }

    public IMaterializer Materializer { get; }

    public TimeProvider Time { get; }

    public ILogger Log { get; }

    public ScratchFolder Scratch { get; }

    public QueryEngine Engine { get; }

    public TableSources Sources { get; }

    public OpenSearchClient OpenSearch { get; }

    public IndexGenerations Generations { get; }

    public ICatalog Catalog { get; }

    public ISessions Sessions { get; }

    public ElasticCatalogs Catalogs { get; }

    public SkippingStrategies Strategies { get; }

    public SummaryCache Summaries { get; }

    /// <summary>Null while each index keeps its own <c>_meta</c>.</summary>
    public IIndexMetadataStore? Metadata { get; }

    /// <summary>Null while each index keeps its own schedule.</summary>
    public IRefreshScheduler? Scheduler { get; }

    public IIndexStateLog? StateLog { get; }

    /// <summary>Runs a step that is safe to repeat, and waits out passing faults for as long as a statement may.</summary>
    public Task PersistAsync(Func<Task> step, CancellationToken cancellation) =>
        new Patience(Time, Options.StatementPatience, _ => { }, cancellation).RunAsync(step);

    public void Dispose()
    {
        Sources.Dispose();
        Catalogs.Clusters.Dispose();
        OpenSearch.Dispose();
        Engine.Dispose();
        Scratch.Dispose();
    }

    private int CountNodes() => Options.Spread.Enabled && Nodes is { } nodes ? nodes.Others.Count + 1 : 1;
}
