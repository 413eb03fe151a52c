using Flint.Catalog;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Sql.Errors;
using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Streams.Names;

namespace Flint.Streams.Statements;

/// <summary>The statements that change only their session.</summary>
internal sealed class SessionStatements(StatementContext context)
{
    public static Scope ScopeOf(UseStatement use, NameScope names) =>
        use.Name.Parts is [var only] && names.FindCatalog(only) is { } catalog
            ? new Scope(catalog, CatalogState.DefaultDatabase)
            : names.RequireDatabase(use.Name);

    public SqlResult Use(UseStatement use)
    {
        context.Session.RequireName("USE");
        context.Session.Used = (ScopeOf(use, context.Names), context.Request.Database);
        return SqlResult.Done();
    }

    public SqlResult Create(CreateTemporaryView create)
    {
        var name = ShortName(create.Name);
        var view = new TemporaryView(new ViewSymbol(name, create.Query, create.Columns), null) { Text = create.Text };

        // Planned with itself in place, so that a view that would read itself is refused.
        var symbols = new CatalogSymbols(context.Runtime, context.Names, context.Session.Views.SetItem(name, view));
        var columns = QueryPlanner.Plan(create.Query, symbols, context.Runtime.Time.GetUtcNow()).Columns;
        if (create.Columns.Count > 0 && create.Columns.Count != columns.Count)
        {
            throw new SqlException("CREATE_VIEW_COLUMN_ARITY_MISMATCH", create.Name.At,
                $"The view names {create.Columns.Count} columns and its query gives {columns.Count}. Make them agree.");
        }

        return Add(create.Name, view, create.OrReplace);
    }

    public async Task<SqlResult> CreateAsync(CreateTemporaryTable create)
    {
        var name = new TableName("system", "session", ShortName(create.Table.Name));
        var table = await new TableStatements(context).DefineAsync(create.Table, name);
        return Add(create.Table.Name, new TemporaryView(null, table), create.OrReplace);
    }

    public SqlResult Drop(DropView drop)
    {
        if (drop.Name.Parts is [var name] && context.Session.Views.ContainsKey(name))
        {
            context.Session.ChangeViews(views => views.Remove(name));
        }
        else if (context.Catalog.FindView(context.Names.Table(drop.Name)) is { } view)
        {
            throw new SqlException(
                "WRONG_COMMAND_FOR_OBJECT_TYPE", drop.Name.At, $"{drop.Name} is not a temporary view. Use DROP {view.Name}.");
        }
        else if (!drop.IfExists)
        {
            throw context.Names.NotFound(drop.Name);
        }

        return SqlResult.Done();
    }

    private SqlResult Add(QualifiedName name, TemporaryView view, bool orReplace)
    {
        context.Session.ChangeViews(views => orReplace || !views.ContainsKey(name.Parts[0])
            ? views.SetItem(name.Parts[0], view)
            : throw new SqlException("TEMP_TABLE_OR_VIEW_ALREADY_EXISTS", name.At,
                $"The temporary view {name} already exists. Use CREATE OR REPLACE.", ErrorKind.Conflict));
        return SqlResult.Done();
    }

    private static string ShortName(QualifiedName name) => name.Parts is [var only]
        ? only
        : throw new SqlException(
            "TEMP_VIEW_NAME_TOO_MANY_NAME_PARTS", name.At, "A temporary view is in no database. Give it a name of one part.");
}
