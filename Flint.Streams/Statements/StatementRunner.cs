using Flint.Catalog;
using Flint.Catalog.Elastic;
using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Names;
using Flint.Streams.Queries;
using Flint.Streams.Rewrite;
using Flint.Streams.Runtime;
using Flint.Streams.Writing;

namespace Flint.Streams.Statements;

/// <summary>Hands each statement to the code that carries it out.</summary>
internal sealed class StatementRunner(FlintRuntime runtime, IndexDirectory indexes)
{
    public async Task<SqlResult> RunAsync(SqlRequest request, CancellationToken cancellation)
    {
        var statement = SqlParser.ParseStatement(request.Sql);
        return await runtime.Sessions.RunAsync(
            request, session => RunInAsync(session, statement, request, cancellation), cancellation);
    }

    /// <param name="database">Text such as <c>shop</c> or <c>lake.shop</c>, or null for the default.</param>
    public Scope ScopeOf(string? database, CatalogState catalog, SessionSettings? settings = null)
    {
        var start = new Scope(runtime.Options.DefaultCatalog, CatalogState.DefaultDatabase);
        var names = new NameScope(runtime.Options, catalog, start) { Settings = settings ?? SessionSettings.None };
        if (string.IsNullOrEmpty(database))
        {
            return names.Current;
        }

        var isQuoted = database.Contains('`');
        return names.Database(
            isQuoted ? SqlParser.ParseName(database) : new QualifiedName(database.Split('.'), new TextPosition(1, 1)));
    }

    private async Task<SqlResult> RunInAsync(
        Session session, Statement statement, SqlRequest request, CancellationToken cancellation)
    {
        var settings = new SessionSettings(session.Settings) { AreRemote = request.AllowedRoots is not null };
        if (request.BeforeQuery is { } beforeQuery
            && statement is QueryStatement or Explain or InsertInto or CreateTableAs or AnalyzeSkippingIndex)
        {
            await beforeQuery();
        }

        var stored = await runtime.Catalog.ReadAsync(cancellation);
        return await new ClusterLookups(runtime, settings, cancellation).RunAsync(stored, async catalog =>
        {
            var scope = session.Used is { } used && used.Requested == request.Database && Exists(used.Scope, catalog, settings)
                ? used.Scope
                : ScopeOf(request.Database, catalog, settings);
            var names = new NameScope(runtime.Options, catalog, scope) { Settings = settings };
            var context = new StatementContext(runtime, names, session, request, cancellation);
            return await new CatalogStatements(context).TryRunAsync(statement) ?? await RunAsync(statement, context);
        });
    }

    // DROP CATALOG or RESET may have taken away what USE chose.
    private bool Exists(Scope scope, CatalogState catalog, SessionSettings settings) =>
        new NameScope(runtime.Options, catalog, scope) { Settings = settings }.FindCatalog(scope.Catalog) is not null;

    private async Task<SqlResult> RunAsync(Statement statement, StatementContext context)
    {
        var databases = new DatabaseStatements(context);
        var tables = new TableStatements(context);
        var session = new SessionStatements(context);
        var changes = new IndexStatements(context, indexes);
        var listings = new IndexListings(context, indexes);
        var optimizer = OptimizerSettings.Of(runtime.Options, context.Session.Settings);
        var planner = new ScanPlanner(runtime, indexes, context.Catalog, optimizer);
        return statement switch
        {
            QueryStatement query => QueryRunner.Run(runtime, context.NewSymbols(), planner, query.Query, context.Cancellation),
            Explain explain => await Explanation.OfAsync(
                runtime, context.NewSymbols(), planner with { OnlyExplains = true }, explain.Query, context.Cancellation),

            CreateDatabase create => await databases.CreateAsync(create),
            DropDatabase drop => await databases.DropAsync(drop),
            DescribeDatabase describe => databases.Describe(describe),
            ShowDatabases show => databases.Show(show),
            ShowCatalogs show => databases.Show(show),

            CreateTable create => await tables.CreateAsync(create),
            DropTable drop => await tables.DropAsync(drop),
            CreateTableAs create => await new TableFromQuery(context, planner, create).RunAsync(),
            InsertInto insert => await new Insertion(context, planner).RunAsync(insert),
            RefreshTable refresh => tables.Refresh(refresh),
            DescribeTable describe => new TableListings(context).Describe(describe),
            ShowTables show => new TableListings(context).Show(show),
            ShowColumns show => new TableListings(context).Show(show),
            ShowTableProperties show => new TableListings(context).Show(show),

            UseStatement use => session.Use(use),
            SetStatement set => new SettingStatements(context).Set(set),
            ResetStatement reset => new SettingStatements(context).Reset(reset),
            CreateTemporaryView create => session.Create(create),
            CreateTemporaryTable create => await session.CreateAsync(create),
            DropView drop => session.Drop(drop),

            CreateIndex create => await changes.CreateAsync(create),
            AlterIndex alter => await changes.AlterAsync(alter),
            RefreshIndex refresh => await changes.RunAsync(refresh.Index, name => new Refresh(name, refresh.Full)),
            VerifyIndex verify => await changes.RunAsync(verify.Index, name => new Verify(name)),
            DropIndex drop => await changes.RemoveAsync(drop.Index, drop.IfExists, name => new Drop(name)),
            VacuumIndex vacuum => await changes.RemoveAsync(vacuum.Index, vacuum.IfExists, name => new Vacuum(name)),
            RecoverIndexJob recover => await changes.RecoverAsync(context.Names.FlintName(recover.FlintName)),
            RetryDeadLetters retry => await changes.ResendAsync(context.Names.FlintName(retry.FlintName)),

            DescribeIndex describe => await listings.DescribeAsync(describe),
            ShowCoveringIndexes show => await listings.ShowAsync(show),
            ShowMaterializedViews show => await listings.ShowAsync(show),
            ShowFlintIndexes show => await listings.ShowAsync(show),
            ShowDeadLetters show => await listings.ShowAsync(show),
            AnalyzeSkippingIndex analyze =>
                await SkippingAdvice.ForAsync(runtime, context.Names.RequireTable(analyze.Table), context.Cancellation),

            _ => throw new SqlException(
                "UNSUPPORTED_STATEMENT", statement.At, "This statement is not supported. The manual lists those that are."),
        };
    }
}
