using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Names;
using Flint.Streams.Runtime;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Statements;

/// <summary>
/// Makes the catalog say what the configuration says. All of it is first tried on a copy of the catalog, so that a mistake
/// anywhere changes nothing.
/// </summary>
internal sealed class Declarations(
    FlintRuntime runtime, StatementRunner statements, CatalogState catalog, CancellationToken cancellation)
{
    private readonly List<CatalogEvent> _changes = [];
    private readonly List<(string Origin, IndexCommand Command)> _commands = [];
    private readonly List<(string Origin, TableDefinition Table)> _tables = [];
    private readonly CatalogState _before = catalog;
    private CatalogState _trial = catalog;

    /// <summary>The catalog as it would be once all that was checked is applied.</summary>
    public CatalogState Outcome => _trial;

    /// <summary>Tables come before indexes, so that the order of files and scripts does not matter.</summary>
    public async Task CheckAsync(IReadOnlyList<Declaration> declarations)
    {
        var later = new List<(string Origin, Statement Statement, Scope Scope)>();
        foreach (var declaration in declarations)
        {
            await AtAsync(declaration.Origin, async () =>
            {
                var scope = statements.ScopeOf(declaration.Database, _trial);
                TryDatabase(scope);
                foreach (var statement in SqlParser.ParseScript(declaration.Sql))
                {
                    scope = statement is UseStatement use ? SessionStatements.ScopeOf(use, NamesIn(scope)) : scope;
                    await TryTablesAsync(declaration.Origin, statement, NamesIn(scope));
                    later.Add((declaration.Origin, statement, scope));
                }
            });
        }

        foreach (var (origin, statement, scope) in later)
        {
            await AtAsync(origin, () => new ClusterLookups(runtime, SessionSettings.None, cancellation).RunAsync(_trial, known =>
            {
                TryIndexes(origin, statement, new NameScope(runtime.Options, known, scope));
                return Task.FromResult(true);
            }));
        }
    }

    /// <summary>Not a part of applying: a service starts although a broker or a bucket is away, and its jobs wait.</summary>
    public async Task ReachSourcesAsync()
    {
        foreach (var (origin, table) in _tables.Where(declared => !SearchTables.Is(declared.Table)))
        {
            await AtAsync(origin, () => runtime.Sources.ReachAsync(table, cancellation));
        }
    }

    /// <returns>Warnings.</returns>
    public async Task<IReadOnlyList<string>> ApplyAsync(IndexDirectory indexes)
    {
        var warnings = new List<string>();
        var declared = _commands.Select(command => command.Command)
            .OfType<Declare>()
            .Select(declare => declare.Name.Key())
            .ToHashSet();
        foreach (var removed in _before.AllIndexes().Where(index => index.Declared && !declared.Contains(index.Name.Key())))
        {
            await UnlessUnreadableAsync(removed.Name, async () =>
            {
                var snapshot = await indexes.InspectAsync(removed.Name.Key(), cancellation);
                if (snapshot.State.Phase is IndexPhase.Active or IndexPhase.Failed)
                {
                    await indexes.RunAsync(new Drop(removed.Name), cancellation);
                    warnings.Add(
                        $"{removed.Name} is no longer in the configuration, so it has stopped. It keeps its data until VACUUM.");
                }
            });
        }

        await ApplyTablesAsync();
        foreach (var (origin, command) in _commands)
        {
            await AtAsync(origin, () => UnlessUnreadableAsync(
                command.Name, async () => warnings.AddRange((await indexes.RunAsync(command, cancellation)).Warnings)));
        }

        return warnings;

        // One index's entries in the journal must not keep the service, and so every other index, from starting.
        async Task UnlessUnreadableAsync(IndexName name, Func<Task> step)
        {
            try
            {
                await step();
            }
            catch (FlintException fault) when (fault.Code is "JOURNAL_DAMAGED" or "JOURNAL_TOO_NEW")
            {
                warnings.Add($"{name} cannot start. {fault.Message}");
            }
        }
    }

    public async Task ApplyTablesAsync()
    {
        foreach (var change in _changes)
        {
            await runtime.Catalog.ChangeAsync(change, cancellation);
        }
    }

    private async Task TryTablesAsync(string origin, Statement statement, NameScope names)
    {
        if (statement is CreateDatabase database)
        {
            TryDatabase(names.Database(database.Name));
        }
        else if (statement is CreateCatalog cluster)
        {
            TryCatalog(cluster, names);
        }
        else if (statement is CreateTable create)
        {
            var name = names.Table(create.Name);
            if (_changes.OfType<TableDefined>().Any(defined => defined.Table.Name == name) && !create.IfNotExists)
            {
                throw DeclaredTwice(name.ToString(), create.At);
            }

            var existing = _trial.FindTable(name);
            var table = await DefineAsync(create, names, existing);
            _tables.Add((origin, table));
            if (existing is null || !existing.IsSameAs(table))
            {
                Try(new TableDefined(table, Replaces: true));
            }
        }
    }

    private void TryCatalog(CreateCatalog create, NameScope names)
    {
        var context = new StatementContext(
            runtime, names, new Session(isNamed: false), new SqlRequest(create.Text), cancellation);
        var (definition, _) = new CatalogStatements(context).Define(create);
        var existing = _trial.FindCatalog(definition.Name);
        if (existing is null && names.FindCatalog(definition.Name) is { } configured)
        {
            throw DeclaredTwice(configured, create.At);
        }

        if (existing?.Options.ToHashSet().SetEquals(definition.Options) != true)
        {
            Try(new CatalogDropped(definition.Name));
            Try(new CatalogCreated(definition));
        }
    }

    private async Task<TableDefinition> DefineAsync(CreateTable create, NameScope names, TableDefinition? existing)
    {
        var tables = new TableStatements(
            new StatementContext(runtime, names, new Session(isNamed: false), new SqlRequest(create.Text), cancellation));
        if (existing is not null
            && create.Columns.Count < existing.Columns.Count
            && create.Columns.Count <= create.PartitionedBy.Count)
        {
            // A schema is inferred once. It is kept as long as the rest of the declaration stays.
            var kept = await tables.DefineAsync(
                create with { Columns = existing.Columns, PartitionedBy = existing.PartitionedBy }, existing.Name);
            if (kept.IsSameAs(existing))
            {
                return kept;
            }
        }

        return await tables.DefineAsync(create, names.Table(create.Name));
    }

    private void TryIndexes(string origin, Statement statement, NameScope names)
    {
        switch (statement)
        {
            case CreateIndex create:
                var definition = new IndexDefiner(runtime).Define(create, names) with { Declared = true };
                if (_commands.Exists(earlier => earlier.Command is Declare && earlier.Command.Name.IsSameAs(definition.Name)))
                {
                    throw DeclaredTwice(definition.Name.ToString(), create.At);
                }

                _trial = _trial.Apply(new IndexListed(definition, definition.Checkpoint is { } checkpoint ? [checkpoint] : []));
                _commands.Add((origin, new Declare(definition)));
                break;
            case RefreshIndex refresh:
                var name = names.Index(refresh.Index);
                var index = _trial.FindIndex(name) ?? throw Indexes.Lifecycle.Admission.Missing(name);
                if (index.Options.Mode != RefreshMode.Auto)
                {
                    _commands.Add((origin, new Refresh(name, refresh.Full)));
                }

                break;
            case CreateTableAs:
                throw new SqlException("UNSUPPORTED_IN_SCRIPT", statement.At,
                    "A configured script runs at every start, so it may not write rows, as CREATE TABLE AS does. " +
                    "Run this statement once with flint sql.");
            case not (CreateCatalog or CreateDatabase or CreateTable or UseStatement or RefreshTable):
                throw new SqlException("UNSUPPORTED_IN_SCRIPT", statement.At,
                    "A configured script runs at every start, so it may only CREATE, USE and REFRESH. " +
                    "Run this statement once with flint sql.");
        }
    }

    private void TryDatabase(Scope database)
    {
        if (!_trial.HasDatabase(database))
        {
            Try(new DatabaseCreated(database));
        }
    }

    private void Try(CatalogEvent change)
    {
        _trial = _trial.Apply(change);
        _changes.Add(change);
    }

    private NameScope NamesIn(Scope scope) => new(runtime.Options, _trial, scope);

    private static SqlException DeclaredTwice(string name, TextPosition at) =>
        new("DECLARED_TWICE", at, $"{name} is declared twice. Keep one.");

    private static async Task AtAsync(string origin, Func<Task> step)
    {
        try
        {
            await step();
        }
        catch (FlintException error)
        {
            throw new FlintException(error.Kind, error.Code, $"{origin}: {error.Message}", error);
        }
    }
}
