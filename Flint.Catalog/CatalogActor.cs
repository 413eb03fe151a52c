using Akka.Actor;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;

namespace Flint.Catalog;

/// <summary>
/// Owns the catalog. Every reply is the whole state, which is immutable, so callers plan against one moment of it.
/// </summary>
internal sealed class CatalogActor : JournaledActor<CatalogState, CatalogEvent>
{
    public CatalogActor(Action<Exception> reportFault)
        : base(CatalogState.Empty, reportFault)
    {
        Command<Read>(_ => Sender.Tell(State));
        Command<CatalogEvent>(change =>
        {
            try
            {
                Record(change, () => Sender.Tell(State));
            }
            catch (FlintException refusal)
            {
                Sender.Tell(new Status.Failure(refusal));
            }
        });
    }

    public override string PersistenceId => "catalog";

    public sealed record Read;
}
