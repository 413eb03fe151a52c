using System.Text;
using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Sql.Incremental;

namespace Flint.Streams.Batches.Evaluation;

/// <param name="Key">The values that it is grouped by, as a JSON array.</param>
internal sealed record FailedGroup(string Key, string Reason);

/// <summary>Sets aside the groups on whose result an expression fails. Their state stays, for later rows to mend.</summary>
internal sealed class FailingGroups(AggregatePlan plan, BatchWork work)
{
    private int _tables;

    /// <param name="merged">A relation with one row for each group.</param>
    /// <returns>A relation with the others.</returns>
    public (string Sound, IReadOnlyList<FailedGroup> Failed) Separate(string merged)
    {
        if (!work.SparesFailingGroups
            || work.Session.Probe(plan.Finish($"(FROM {merged} LIMIT 0)"), work.Cancellation) is not null)
        {
            return (merged, []);
        }

        var table = $"numbered{_tables++}";
        var keys = string.Join(", ", plan.Keys.Select(key => key.Name).DefaultIfEmpty("_wend"));
        work.Session.Execute(
            $"CREATE OR REPLACE TEMP TABLE {table} AS SELECT *, row_number() OVER (ORDER BY {keys}) - 1 AS _place FROM {merged}",
            work.Cancellation);
        var reasons = FindReasons(table);
        var isFailing = reasons.Count == 0 ? "false" : $"_place IN ({string.Join(", ", reasons.Keys)})";

        var failed = new List<FailedGroup>();
        var json = new RowJsonWriter(plan.Keys, 1, JsonStyle.ApiRow);
        work.Session.ForEachRow(
            $"SELECT _place, {keys} FROM {table} WHERE {isFailing} ORDER BY _place",
            (rows, row) => failed.Add(new(Encoding.UTF8.GetString(json.Format(rows, row)), reasons[rows.GetInt64(0, row)])),
            work.Cancellation);
        return (Chosen(table, $"NOT ({isFailing})"), failed);
    }

    // OFFSET keeps the engine from moving a failing condition of the view ahead of this one.
    private static string Chosen(string table, string condition) => $"(FROM {table} WHERE {condition} OFFSET 0)";

    private Dictionary<long, string> FindReasons(string table)
    {
        var count = 0;
        work.Session.ForEachRow(
            $"SELECT count(*) FROM {table}", (rows, row) => count = (int)rows.GetInt64(0, row), work.Cancellation);

        var reasons = new Dictionary<long, string>();
        var failing = work.Session.FindFailing(
            count, (first, last) => plan.Finish(Chosen(table, $"_place BETWEEN {first} AND {last}")), work.Cancellation);
        foreach (var (place, reason) in failing)
        {
            reasons[place] = reason;

            // Each find costs queries, so a query that fails on most groups is given up as soon as that shows.
            if (reasons.Count >= Progress.SampleRows)
            {
                var sample = new RowCounts { FailedGroups = reasons.Count, Written = place + 1 - reasons.Count };
                BadRowLimit.CheckDocuments(sample, work.Build.Definition.Options.MaxBadRowRatio, reason);
            }
        }

        return reasons;
    }
}
