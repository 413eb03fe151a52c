using System.Text;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>Queries in which each document comes from one source row, whose position gives its id and its version.</summary>
internal sealed class RowEvaluator(RowPlan plan, BatchWork work)
{
    private readonly int _idColumn = plan.Columns.Count;

    private int SplitColumn => _idColumn + 1;

    private int PositionColumn => _idColumn + 2;

    private int PartColumn => _idColumn + 3;

    public Evaluated Run()
    {
        var json = new RowJsonWriter(plan.Columns, 0, JsonStyle.Document);
        var ids = new DocumentIds();
        using var rows = work.Session.Query(plan.FansOut ? EvaluateWhole() : plan.Sql, work.Cancellation);
        while (rows.NextChunk())
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                var at = PositionOf(rows, row);
                var id = rows.IsNull(_idColumn, row)
                    ? ids.OfPosition(work.Input.Splits[at.Split].IdPrefix, at.Position, rows.GetUtf8(PartColumn, row))
                    : rows.GetUtf8(_idColumn, row);
                work.Documents.Write(id, VersionOf(at), json.Format(rows, row), RowKey.Of(at));
            }
        }

        return Evaluated.Stateless;
    }

    /// <summary>Deletes the document of each tombstone's key. Call it with the streams bound to the tombstones' rows.</summary>
    public void DeleteTombstoned()
    {
        var unnamed = work.Input.Tombstones.ToDictionary(tombstone => tombstone.At, tombstone => tombstone.Key);

        // A tombstone has no values, so an expression that insists on one would fail if its column were computed.
        var blanks = string.Concat(Enumerable.Repeat("NULL, ", _idColumn));
        using var rows = work.Session.Query($"SELECT {blanks}_id, _split, _pos FROM ({plan.Sql})", work.Cancellation);
        while (rows.NextChunk())
        {
            foreach (var row in Enumerable.Range(0, rows.RowCount).Where(row => HasId(rows, row)))
            {
                var at = PositionOf(rows, row);
                unnamed.Remove(at);
                work.Documents.Delete(rows.GetUtf8(_idColumn, row), VersionOf(at), RowKey.Of(at));
            }
        }

        foreach (var (at, key) in unnamed.Where(tombstone => tombstone.Value.Length > 0))
        {
            work.Documents.Delete(Encoding.UTF8.GetBytes(key), VersionOf(at), RowKey.Of(at));
        }
    }

    private bool HasId(ResultReader rows, int row) => !rows.IsNull(_idColumn, row) && !rows.GetUtf8(_idColumn, row).IsEmpty;

    // Nothing is sent until all is evaluated, so that a row that fails in one of its parts has no document of another.
    // Those of its parts that share an id also share a version, so the last is picked here.
    private string EvaluateWhole()
    {
        const string LastOfEachId = """
            QUALIFY _id IS NULL OR row_number() OVER (PARTITION BY _split, _pos, _id ORDER BY length(_part) DESC, _part DESC) = 1
            """;
        work.Session.Execute(
            $"CREATE OR REPLACE TEMP TABLE batch_rows AS FROM ({plan.Sql}) {(plan.HasId ? LastOfEachId : "")}",
            work.Cancellation);
        return "FROM batch_rows";
    }

    private RecordPosition PositionOf(ResultReader rows, int row) =>
        new((int)rows.GetInt64(SplitColumn, row), rows.GetInt64(PositionColumn, row));

    private long VersionOf(RecordPosition at) => work.Progress.NextVersion + work.Input.Splits[at.Split].RankOf(at.Position);
}
