namespace Flint.Catalog;

/// <summary>The way to the catalog actor, wherever it runs.</summary>
internal interface ICatalog
{
    Task<CatalogState> ReadAsync(CancellationToken cancellation);

    Task<TAnswer> AskAsync<TAnswer>(CatalogRequest<TAnswer> request, CancellationToken cancellation);

    /// <summary>Ends once the change is stored, or throws why it is refused.</summary>
    Task<CatalogState> ChangeAsync(CatalogEvent change, CancellationToken cancellation);

    /// <summary>Runs the work while no other process that shares the catalog runs any.</summary>
    Task<T> InTurnAsync<T>(Func<Task<T>> work, CancellationToken cancellation);
}
