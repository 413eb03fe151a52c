using Flint.Engine;
using Flint.Engine.Results;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>Turns partial aggregates into documents. All of one batch share a version, and no id gets two actions.</summary>
internal sealed class GroupDocuments(AggregatePlan plan, BatchWork work)
{
    private readonly DocumentIds _ids = new();
    private readonly GroupPasses _passes = new(plan, work);
    private readonly FailingGroups _failing = new(plan, work);

    /// <summary>Those that were to be written, and gave no document.</summary>
    public List<FailedGroup> Failed { get; } = [];

    public void Write(string partials)
    {
        var (groups, failed) = _failing.Separate(_passes.Merge(partials));
        Failed.AddRange(failed);
        var json = new RowJsonWriter(plan.Columns, 0, JsonStyle.Document);
        var idColumn = plan.Columns.Count;
        var keys = KeyWriter(idColumn);
        work.Session.ForEachRow(
            Results(groups),
            (rows, row) => work.Documents.Write(
                IdOf(rows, row, idColumn, keys), work.Progress.NextVersion, json.Format(rows, row), RowKey.None),
            work.Cancellation);
    }

    /// <summary>
    /// Deletes the documents that the earlier partials gave and the later ones do not, as when a group leaves HAVING.
    /// </summary>
    public void DeleteThoseThatLeft(string before, string after)
    {
        var unlessNamed = plan.Keys.Select((_, key) => $"k{key}")
            .Append("_part")
            .Select(column => $"CASE WHEN _id IS NULL THEN {column} END");
        var identity = $"SELECT _id, {string.Join(", ", unlessNamed)}";
        var keys = KeyWriter(idColumn: 0);
        work.Session.ForEachRow(
            $"{identity} FROM ({Results(Sound(before))}) EXCEPT {identity} FROM ({Results(Sound(after))})",
            (rows, row) => work.Documents.Delete(IdOf(rows, row, idColumn: 0, keys), work.Progress.NextVersion, RowKey.None),
            work.Cancellation);
    }

    private string Sound(string partials) => _failing.Separate(_passes.Merge(partials)).Sound;

    // Of the groups that id_expression gives one id, that of the latest window wins.
    private string Results(string groups)
    {
        var results = plan.Finish(groups);
        var order = plan.Keys.Select(key => key.Name).Prepend(plan.WindowKey).Append("_part").OfType<string>();
        return plan.HasId
            ? $"FROM ({results}) QUALIFY _id IS NULL " +
                $"OR row_number() OVER (PARTITION BY _id ORDER BY {string.Join(", ", order.Select(key => $"{key} DESC"))}) = 1"
            : results;
    }

    private RowJsonWriter KeyWriter(int idColumn) => new(plan.Keys, idColumn + 1, JsonStyle.ApiRow);

    private ReadOnlySpan<byte> IdOf(ResultReader rows, int row, int idColumn, RowJsonWriter keys) => rows.IsNull(idColumn, row)
        ? _ids.OfGroup(keys.Format(rows, row), rows.GetUtf8(idColumn + 1 + plan.Keys.Count, row))
        : rows.GetUtf8(idColumn, row);
}
