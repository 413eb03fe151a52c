using Akka.Actor;
using Flint.Checkpoint.Journal;
using Flint.Sql.Errors;

namespace Flint.Catalog;

/// <summary>
/// Owns the catalog. Every reply is the whole state, which is immutable, so callers plan against one moment of it.
/// </summary>
internal sealed class CatalogActor : JournaledActor<CatalogState, CatalogEvent>
{
    public CatalogActor(CatalogAnswers answers, Action<Exception> reportFault)
        : base(CatalogState.Empty, reportFault)
    {
        Command<Read>(_ => Sender.Tell(State));

        // Answered off the actor, so that a slow cluster holds up only those who asked it.
        Command<Question>(question =>
        {
            var (state, asker) = (State, Sender);
            _ = Task.Run(() => answers.AnswerAsync(question.Request, state, question.Cancellation))
                .PipeTo(asker, failure: fault => new Status.Failure(fault));
        });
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

    public sealed record Question(CatalogRequest Request, CancellationToken Cancellation);
}
