using Flint.Catalog;
using Flint.Streams.Names;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Statements;

/// <summary>The setting of one statement.</summary>
internal sealed record StatementContext(
    FlintRuntime Runtime, NameScope Names, Session Session, SqlRequest Request, CancellationToken Cancellation)
{
    public CatalogState Catalog => Names.Catalog;

    public CatalogSymbols NewSymbols() => new(Runtime, Names, Session.Views);

    public void RequireAllowed(string? location)
    {
        if (location is not null && Request.AllowedRoots is { } roots)
        {
            AllowedRoots.Check(location, roots);
        }
    }

    public async Task<SqlResult> ChangeCatalogAsync(CatalogEvent change, params IReadOnlyList<string> warnings)
    {
        await Runtime.Catalog.ChangeAsync(change, Cancellation);
        return SqlResult.Done(warnings);
    }
}
