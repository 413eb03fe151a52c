using Flint.Engine;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>The engine stops at the first value on which an expression fails, without saying which it was.</summary>
internal static class Bisection
{
    /// <summary>The places at which a query fails, in order, found by halving until single ones remain.</summary>
    /// <param name="queryOver">The query over the places from the first to the last.</param>
    public static IEnumerable<(int Place, string Reason)> FindFailing(
        this EngineSession session, int count, Func<int, int, string> queryOver, CancellationToken cancellation)
    {
        return count == 0 ? [] : Search(0, count - 1);

        IEnumerable<(int, string)> Search(int first, int last)
        {
            if (session.Probe(queryOver(first, last), cancellation) is not { } reason)
            {
                yield break;
            }

            var middle = first + ((last - first) / 2);
            foreach (var found in first == last ? [(first, reason)] : Search(first, middle).Concat(Search(middle + 1, last)))
            {
                yield return found;
            }
        }
    }

    /// <summary>Why the query fails, or null.</summary>
    public static string? Probe(this EngineSession session, string query, CancellationToken cancellation)
    {
        try
        {
            session.Execute($"CREATE OR REPLACE TEMP TABLE probe AS {query}", cancellation);
            return null;
        }
        catch (RowEvaluationException failure)
        {
            return failure.Message;
        }
    }
}
