using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>Finds the rows on which an expression fails. The batch is decoded once, into tables that are searched.</summary>
/// <param name="plan">With its streams and lookups bound in the session.</param>
internal sealed class FailingRows(EngineSession session, IndexPlan plan, double maxBadRatio, CancellationToken cancellation)
{
    private readonly List<long> _keys = [];
    private readonly Dictionary<RecordPosition, string> _reasons = [];

    /// <returns>The reason for each. Empty if no single row is to blame.</returns>
    public IReadOnlyDictionary<RecordPosition, string> Find()
    {
        foreach (var scan in plan.Streams)
        {
            var keyed = $"SELECT *, {RowKey.Sql} AS _key FROM {scan.Relation} ORDER BY _key";
            session.Execute($"CREATE OR REPLACE TEMP TABLE staged_{scan.Relation} AS {keyed}", cancellation);
        }

        var allKeys = string.Join(" UNION ALL ", plan.Streams.Select(scan => $"SELECT _key FROM staged_{scan.Relation}"));
        session.ForEachRow(
            $"SELECT DISTINCT _key FROM ({allKeys}) ORDER BY _key",
            (rows, row) => _keys.Add(rows.GetInt64(0, row)),
            cancellation);
        if (session.Probe(Over("false"), cancellation) is not null)
        {
            return _reasons;
        }

        var failing = session.FindFailing(
            _keys.Count, (first, last) => Over($"_key BETWEEN {_keys[first]} AND {_keys[last]}"), cancellation);
        foreach (var (place, reason) in failing)
        {
            _reasons[RowKey.Position(_keys[place])] = reason;

            // Each find costs queries, so a query that fails on most rows is given up as soon as that shows.
            if (_reasons.Count >= Progress.SampleRows)
            {
                var sample = new RowCounts { Read = place + 1, FailedInExpression = _reasons.Count };
                BadRowLimit.CheckRows(sample, maxBadRatio, reason);
            }
        }

        return _reasons;
    }

    private string Over(string chosen)
    {
        var streams = plan.Streams.Select(
            scan => $"{scan.Relation} AS (SELECT * EXCLUDE (_key) FROM staged_{scan.Relation} WHERE {chosen})");
        var query = plan is AggregatePlan aggregate ? aggregate.Partials(null, 0) : ((RowPlan)plan).Sql;
        return $"WITH {string.Join(", ", streams)} SELECT * FROM ({query})";
    }
}
