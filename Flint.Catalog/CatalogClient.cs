using Akka.Actor;
using Flint.Checkpoint.Journal;

namespace Flint.Catalog;

internal sealed class CatalogClient(ActorSystem system, CatalogAnswers answers)
{
    private readonly JournaledActorHandle _actor = new(
        system, "the catalog", report => Props.Create(() => new CatalogActor(answers, report)));

    public Task<CatalogState> ReadAsync(CancellationToken cancellation) =>
        _actor.AskAsync<CatalogState>(new CatalogActor.Read(), cancellation);

    public Task<TAnswer> AskAsync<TAnswer>(CatalogRequest<TAnswer> request, CancellationToken cancellation) =>
        _actor.AskAsync<TAnswer>(new CatalogActor.Question(request, cancellation), cancellation);

    /// <summary>Ends once the change is stored, or throws why it is refused.</summary>
    public Task<CatalogState> ChangeAsync(CatalogEvent change, CancellationToken cancellation) =>
        _actor.AskAsync<CatalogState>(change, cancellation);
}
