using Akka.Actor;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog;

/// <summary>The catalog's actor, in this process.</summary>
internal sealed class CatalogClient(ActorSystem system, CatalogAnswers answers) : ICatalog
{
    private readonly JournaledActorHandle _actor = new(
        system, "the catalog", report => Props.Create(() => new CatalogActor(answers, report)), new CatalogActor.Read());

    public Task<CatalogState> ReadAsync(CancellationToken cancellation) =>
        _actor.AskAsync<CatalogState>(new CatalogActor.Read(), cancellation);

    public Task<TAnswer> AskAsync<TAnswer>(CatalogRequest<TAnswer> request, CancellationToken cancellation) =>
        _actor.AskAsync<TAnswer>(new CatalogActor.Question(request, cancellation), cancellation);

    public Task<CatalogState> ChangeAsync(CatalogEvent change, CancellationToken cancellation) =>
        _actor.AskAsync<CatalogState>(change, cancellation);

    public Task<T> InTurnAsync<T>(Func<Task<T>> work, CancellationToken cancellation) => work();

    public void Stop() => _actor.Stop();
}
