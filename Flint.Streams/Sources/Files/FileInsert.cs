using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// INSERT into a table of files: one new file for each partition. All are written aside before the first is added, and old ones
/// are removed last, so a query that fails changes nothing.
/// </summary>
internal sealed class FileInsert(IFileSource target, EngineSession session, ScratchSpace scratch)
{
    private const string Rows = "inserted_rows";

    private readonly FileTable _table = target.Table;
    private readonly IReadOnlyList<string> _partitionColumns = target.Table.Definition.PartitionedBy;
    private readonly List<StagedFile> _staged = [];

    public async Task RunAsync(
        string sql, bool overwrite, IReadOnlyList<KeyValuePair<string, string?>> partition, CancellationToken cancellation)
    {
        var existing = await target.ListAsync(enough: overwrite ? int.MaxValue : 1, cancellation);
        if (target.Selection.Pattern.Length > 0 || existing.Contains(target.Selection.Root))
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_INSERT",
                $"INSERT adds files to a folder, but {_table.Definition.Name} is a glob or one file. Use the folder.");
        }

        try
        {
            await EngineThread.RunAsync(() => Stage(sql, cancellation));
            _staged.ForEach(RefuseIfUnlisted);
            foreach (var file in _staged)
            {
                await target.AddAsync(file.LocalPath, string.Join('/', file.Path), cancellation);
            }
        }
        finally
        {
            _staged.ForEach(file => File.Delete(file.LocalPath));
        }

        foreach (var name in overwrite ? existing.Where(Overwritten(partition)) : [])
        {
            await target.RemoveAsync(name, cancellation);
        }
    }

    private void Stage(string sql, CancellationToken cancellation)
    {
        if (_partitionColumns.Count == 0)
        {
            Write(sql, [], cancellation);
            return;
        }

        var dataCount = _table.Format.DataColumns.Count;
        var data = string.Join(", ", Enumerable.Range(0, dataCount).Select(index => $"o{index}"));
        var values = string.Join(
            ", ", _partitionColumns.Select((_, index) => $"nullif(CAST(o{dataCount + index} AS VARCHAR), '')"));
        var numbered = $"SELECT *, dense_rank() OVER (ORDER BY {values}) AS folder FROM ({sql})";
        session.Execute($"CREATE OR REPLACE TEMP TABLE {Rows} AS {numbered}", cancellation);
        foreach (var (number, folderValues) in PartitionsOfRows(values, cancellation))
        {
            Write($"SELECT {data} FROM {Rows} WHERE folder = {number}", folderValues, cancellation);
        }

        session.Execute($"DROP TABLE {Rows}", cancellation);
    }

    private List<(long Number, string?[] Values)> PartitionsOfRows(string values, CancellationToken cancellation)
    {
        var partitions = new List<(long, string?[])>();
        using var reader = session.Query($"SELECT DISTINCT folder, {values} FROM {Rows}", cancellation);
        while (reader.NextChunk())
        {
            for (var row = 0; row < reader.RowCount; row++)
            {
                var texts = Enumerable.Range(1, _partitionColumns.Count)
                    .Select(column => reader.IsNull(column, row) ? null : reader.GetString(column, row));
                partitions.Add((reader.GetInt64(0, row), [.. texts]));
            }
        }

        return partitions;
    }

    private void Write(string sql, string?[] values, CancellationToken cancellation)
    {
        var extension = _table.Format.FileExtension;
        string[] path = [.. _partitionColumns.Zip(values, HivePartitions.FolderOf), $"part-{Guid.CreateVersion7():N}{extension}"];
        var file = new StagedFile(scratch.NewPath(extension), path, values);
        _staged.Add(file);
        if (TableWriter.Write(session, sql, _table.Format, file.LocalPath, cancellation) == 0)
        {
            _staged.Remove(file);
            File.Delete(file.LocalPath);
        }
    }

    private void RefuseIfUnlisted(StagedFile file)
    {
        if (!target.Selection.TakesName(file.Path))
        {
            throw new FlintException(ErrorKind.Invalid, "UNSUPPORTED_INSERT",
                $"The table's pathGlobFilter would hide the new file {file.Path[^1]}. Insert into a table without the filter.");
        }
    }

    /// <summary>
    /// As in Spark: all that the PARTITION clause covers, or with partitionOverwriteMode 'dynamic' the partitions written.
    /// </summary>
    private Func<string, bool> Overwritten(IReadOnlyList<KeyValuePair<string, string?>> clause)
    {
        var dynamic = "dynamic".Equals(_table.Options.Text("partitionOverwriteMode"), StringComparison.OrdinalIgnoreCase);
        List<Dictionary<string, string?>> covered = dynamic && _partitionColumns.Count > 0
            ? [.. _staged.Select(file => _partitionColumns.Zip(file.Values, KeyValuePair.Create).ToDictionary())]
            : [clause.Where(column => column.Value is not null).ToDictionary()];
        return name =>
        {
            var values = HivePartitions.ValuesOf(name, _partitionColumns);
            return covered.Any(partition => partition.All(column => SameValue(column, values.GetValueOrDefault(column.Key))));
        };
    }

    // The folder month=01 holds month 1.
    private bool SameValue(KeyValuePair<string, string?> column, string? folder) => column.Value == folder
        || (IsNumeric(column.Key) && decimal.TryParse(column.Value, out var left) && decimal.TryParse(folder, out var right)
            && left == right);

    private bool IsNumeric(string name) => _table.Definition.Columns
        .Any(column => column.Name.Equals(name, StringComparison.OrdinalIgnoreCase) && column.Type.IsNumeric);

    private sealed record StagedFile(string LocalPath, string[] Path, string?[] Values);
}
