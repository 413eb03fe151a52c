using Flint.Engine.Results;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>Any query, evaluated once over all its input, as a full refresh does.</summary>
internal static class WholeEvaluator
{
    public static Evaluated Run(WholePlan plan, BatchWork work)
    {
        var (idColumn, copyColumn) = (plan.Columns.Count, plan.Columns.Count + 1);
        var json = new RowJsonWriter(plan.Columns, 0, JsonStyle.Document);
        var ids = new DocumentIds();
        using var rows = work.Session.Query(plan.Sql, work.Cancellation);
        while (rows.NextChunk())
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                var document = json.Format(rows, row);
                var id = rows.IsNull(idColumn, row)
                    ? ids.OfContent(document, rows.GetInt64(copyColumn, row))
                    : rows.GetUtf8(idColumn, row);
                work.Documents.Write(id, work.Progress.NextVersion, document, RowKey.None);
            }
        }

        return Evaluated.Stateless;
    }

    /// <summary>Ends a full refresh from the partial aggregates of all its shares.</summary>
    public static Evaluated Conclude(AggregatePlan plan, IReadOnlyList<string> contributions, BatchWork work)
    {
        work.Session.BindParquet("shared_partials", contributions);
        var (groups, failed) =
            new FailingGroups(plan, work).Separate($"({plan.Merge("(FROM shared_partials WHERE _aside IS NULL)")})");
        var results = plan.Finish(groups);
        var values = string.Join(", ", plan.Columns.Select((_, column) => $"o{column}"));
        var whole = new WholePlan($"SELECT {values}, _id, row_number() OVER (PARTITION BY {values}) AS _copy FROM ({results})")
        {
            Columns = plan.Columns,
            Streams = [],
            Lookups = [],
            HasId = plan.HasId,
        };
        return Run(whole, work) with { FailedGroups = failed };
    }
}
