using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// Leaves out the files whose folders show that a query wants none of their rows, before any is opened or downloaded.
/// </summary>
internal static class PartitionPruning
{
    private const string Relation = "partition_folders";

    /// <summary>The ranges that at least one of a table's scans may need. It blocks, like any use of the session.</summary>
    public static List<InputRange> Keep(
        EngineSession session, TableDefinition table, IEnumerable<TableScan> scans, List<InputRange> ranges)
    {
        var conditions = scans.Select(scan => scan.Filters.Where(filter => IsOnPartitions(filter, table)).ToList()).ToList();
        if (ranges.Count == 0 || conditions.Any(ofScan => ofScan.Count == 0))
        {
            return ranges;
        }

        var condition = string.Join(
            " OR ", conditions.Select(all => $"({string.Join(" AND ", all.Select(one => one.ToSql()))})"));
        var samples = ranges.Select(range => range.Name).DistinctBy(FolderOf).ToList();
        try
        {
            var wanted = Passing(session, table, samples, condition).Select(FolderOf).ToHashSet();
            return ranges.FindAll(range => wanted.Contains(FolderOf(range.Name)));
        }
        catch (RowEvaluationException)
        {
            // The query itself may never evaluate the condition for that folder.
            return ranges;
        }
    }

    private static string FolderOf(string name) => name[..name.AsSpan().LastIndexOfAny('/', Path.DirectorySeparatorChar)];

    private static bool IsOnPartitions(Expr filter, TableDefinition table) => table.PartitionedBy.Count > 0
        && filter.SelfAndDescendants().OfType<ColumnRef>()
            .All(read => read is TableColumn { Column.Name: var name } && table.PartitionedBy.Contains(name));

    /// <summary>
    /// Scans one empty row for each file, so that its folders' values are cast exactly as the query will see them.
    /// </summary>
    private static List<string> Passing(EngineSession session, TableDefinition table, List<string> files, string condition)
    {
        var columns = table.Columns.Where(column => table.PartitionedBy.Contains(column.Name)).ToList();
        var splits = files.Select((file, index) =>
            new ScanSplit(index, file, 0, 0, new MemoryByteSource(default), HivePartitions.ValuesOf(file, table.PartitionedBy))
            {
                Messages = [default],
            });
        session.BindScan(new(Relation, new($"{table.Name}", columns, []), columns), new(TableFormat.Documents([]), [.. splits]));

        var named = columns.Select((column, index) => $"c{index} AS {new TableColumn(column).ToSql()}");
        using var rows = session.Query(
            $"SELECT \"=file\" FROM (SELECT _split AS \"=file\", {string.Join(", ", named)} FROM {Relation}) WHERE {condition}");
        var passing = new List<string>();
        while (rows.NextChunk())
        {
            passing.AddRange(Enumerable.Range(0, rows.RowCount).Select(row => files[(int)rows.GetInt64(0, row)]));
        }

        return passing;
    }
}
