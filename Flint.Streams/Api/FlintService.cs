using System.Text.Json;
using Akka;
using Akka.Streams.Dsl;
using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Sql.Errors;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Inspection;
using Flint.Streams.Monitoring;
using Flint.Streams.Runtime;
using Flint.Streams.Snapshots;
using Flint.Streams.Statements;

namespace Flint.Streams;

/// <summary>
/// A running Flint. Its errors are <see cref="FlintException"/>s. Get it from the services once the host has started.
/// </summary>
public sealed class FlintService
{
    private readonly FlintRuntime _runtime;
    private readonly IndexDirectory _indexes;
    private readonly StatementRunner _statements;
    private readonly IndexStatuses _statuses;

    internal FlintService(FlintRuntime runtime, IndexDirectory indexes, Readiness readiness)
    {
        Readiness = readiness;
        _runtime = runtime;
        _indexes = indexes;
        _statements = new StatementRunner(runtime, indexes);
        _statuses = new IndexStatuses(runtime, indexes);
        Client = new FlintClient(runtime);
    }

    /// <summary>Plain access to OpenSearch indices, beneath the lifecycle of Flint indexes.</summary>
    public FlintClient Client { get; }

    internal Readiness Readiness { get; }

    /// <summary>Runs one statement. The cancellation also covers the reading of its rows.</summary>
    public async Task<SqlResult> ExecuteAsync(SqlRequest request, CancellationToken cancellation = default)
    {
        InvariantCulture.Use();
        try
        {
            return await _statements.RunAsync(request, cancellation);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Faults.Explain(fault);
        }
    }

    public Task<SqlResult> ExecuteAsync(string sql, CancellationToken cancellation = default) =>
        ExecuteAsync(new SqlRequest(sql), cancellation);

    /// <summary>A query's rows, each a JSON array. Every materialization runs it anew, as fast as the rows are taken.</summary>
    public Source<JsonElement, NotUsed> Query(SqlRequest request) => Source.From(() => ReadAsync(request));

    public Source<JsonElement, NotUsed> Query(string sql) => Query(new SqlRequest(sql));

    /// <summary>Asks the catalog actor, with a message such as <see cref="ListTables"/> or <see cref="GetTable"/>.</summary>
    public Task<TAnswer> AskCatalogAsync<TAnswer>(CatalogRequest<TAnswer> request, CancellationToken cancellation = default) =>
        _runtime.Catalog.AskAsync(request, cancellation);

    /// <summary>The lifecycle operations of an index, by its Flint index name.</summary>
    public async Task<FlintIndex> OpenIndexAsync(string flintName, CancellationToken cancellation = default) =>
        new(this, (await FindAsync(flintName, cancellation)).Name);

    public async Task<IReadOnlyList<IndexStatus>> GetIndexesAsync(CancellationToken cancellation = default)
    {
        var catalog = await _runtime.Catalog.ReadAsync(cancellation);
        var statuses = await Task.WhenAll(catalog.AllIndexes().Select(index => _statuses.ReadAsync(index, cancellation)));
        return [.. statuses.OfType<IndexStatus>()];
    }

    public async Task<IndexStatus> GetIndexAsync(string flintName, CancellationToken cancellation = default) =>
        await _statuses.ReadAsync(await FindAsync(flintName, cancellation), cancellation)
            ?? throw Indexes.Lifecycle.Admission.Missing(flintName);

    /// <summary>Newest first.</summary>
    public async Task<IReadOnlyList<DeadLetter>> GetDeadLettersAsync(
        string flintName, int limit, CancellationToken cancellation = default) =>
        await _statuses.ReadDeadLettersAsync((await FindAsync(flintName, cancellation)).Name, limit, cancellation);

    /// <summary>Brings every auto and incremental index up to date. One that fails does not keep the others from it.</summary>
    /// <returns>Warnings.</returns>
    public async Task<IReadOnlyList<string>> RefreshAllAsync(CancellationToken cancellation = default)
    {
        List<string> warnings = [], failures = [];
        foreach (var index in (await _runtime.Catalog.ReadAsync(cancellation)).AllIndexes())
        {
            try
            {
                var state = (await _indexes.InspectAsync(index.Name.Key(), cancellation)).State;
                if (state.PausedAt is not null)
                {
                    warnings.Add($"{index.Name.FlintName()} is paused, so it was not refreshed.");
                }
                else if (IsDue(state))
                {
                    warnings.AddRange((await _indexes.RunAsync(new Refresh(index.Name, Full: false), cancellation)).Warnings);
                }
            }
            catch (FlintException failure)
            {
                failures.Add($"{index.Name.FlintName()}: {failure.Message}");
            }
        }

        return failures.Count == 0
            ? warnings
            : throw new FlintException(ErrorKind.Failed, "REFRESH_FAILED", string.Join('\n', failures));
    }

    /// <summary>Whether the journal and OpenSearch can be used. It answers within two seconds.</summary>
    public async Task<bool> IsReadyAsync(CancellationToken cancellation = default) =>
        (await Readiness.FindFailingAsync(cancellation)).Count == 0;

    /// <returns>Warnings.</returns>
    internal async Task<IReadOnlyList<string>> ApplyAsync(
        IReadOnlyList<Declaration> declarations, CancellationToken cancellation) =>
        await _runtime.Catalog.InTurnAsync(
            async () => await (await TryAsync(declarations, cancellation)).ApplyAsync(_indexes), cancellation);

    /// <summary>Changes nothing.</summary>
    /// <returns>Warnings.</returns>
    internal async Task<IReadOnlyList<string>> CheckAsync(IReadOnlyList<Declaration> declarations, CancellationToken cancellation)
    {
        var trial = await TryAsync(declarations, cancellation);
        await trial.ReachSourcesAsync();
        await _runtime.OpenSearch.IdentifyAsync(cancellation);
        foreach (var name in _runtime.Catalogs.Names(await _runtime.Catalog.ReadAsync(cancellation), SessionSettings.None))
        {
            await AskCatalogAsync(new ListDatabases(name), cancellation);
        }

        var warnings = new List<string>();
        foreach (var table in trial.Outcome.Tables)
        {
            if (await _runtime.Sources.WarnIfEmptyAsync(table, cancellation) is { } warning)
            {
                warnings.Add(warning);
            }
        }

        return warnings;
    }

    internal async Task<SnapshotService> OpenSnapshotsAsync(
        IReadOnlyList<Declaration> declarations, CancellationToken cancellation) =>
        new(_runtime, _indexes, _statements, await TryAsync(declarations, cancellation));

    internal async Task<IndexName> NameAsync(Sql.Syntax.IndexReference index, CancellationToken cancellation)
    {
        var catalog = await _runtime.Catalog.ReadAsync(cancellation);
        return new Names.NameScope(_runtime.Options, catalog, _statements.ScopeOf(null, catalog)).Index(index);
    }

    internal Task<SqlResult> RunAsync(IndexCommand command, CancellationToken cancellation) =>
        _indexes.RunAsync(command, cancellation);

    internal async Task<IndexHistory> GetHistoryAsync(IndexName name, CancellationToken cancellation) =>
        (await _indexes.InspectAsync(name.Key(), cancellation)).Activity.History;

    /// <summary>By Flint index name. An index whose journal cannot be used is left out.</summary>
    internal async Task<Dictionary<string, IReadOnlyList<TimelineStep>>> GetTimelinesAsync(CancellationToken cancellation)
    {
        var names = (await _runtime.Catalog.ReadAsync(cancellation)).AllIndexes().Select(index => index.Name).ToList();
        var histories = await Task.WhenAll(names.Select(name => Settled.OfAsync(GetHistoryAsync(name, cancellation))));
        return names.Zip(histories, (name, history) => (Name: name.FlintName(), History: history.Value))
            .Where(index => index.History is not null)
            .ToDictionary(index => index.Name, index => index.History!.Timeline);
    }

    private bool IsDue(IndexState state) => state.Phase is IndexPhase.Active or IndexPhase.Failed
        && state.Live?.Definition.Options is { } options
        && (options.IsStreaming || state.Next is not null)
        && !(_runtime.Options.RunJobs && options.Mode == RefreshMode.Auto && state.Phase == IndexPhase.Active);

    private async Task<Declarations> TryAsync(IReadOnlyList<Declaration> declarations, CancellationToken cancellation)
    {
        var trial = new Declarations(_runtime, _statements, await _runtime.Catalog.ReadAsync(cancellation), cancellation);
        await trial.CheckAsync(declarations);
        return trial;
    }

    private async Task<IndexDefinition> FindAsync(string flintName, CancellationToken cancellation) =>
        IndexListings.Require(await _runtime.Catalog.ReadAsync(cancellation), flintName);

    private async IAsyncEnumerable<JsonElement> ReadAsync(
        SqlRequest request, [System.Runtime.CompilerServices.EnumeratorCancellation] CancellationToken cancellation = default)
    {
        await foreach (var row in (await ExecuteAsync(request, cancellation)).ReadRowsAsync(cancellation))
        {
            yield return row;
        }
    }
}
