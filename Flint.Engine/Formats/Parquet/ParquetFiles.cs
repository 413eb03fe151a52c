using System.IO.Hashing;
using System.Runtime.InteropServices;
using Flint.Engine.Input;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Engine.Sessions;
using Flint.Sql.Errors;

namespace Flint.Engine.Formats.Parquet;

internal sealed record ParquetFile(ScanSplit Split, string Path, long StoredRows, UInt128 Schema)
{
    public long FirstRow => RowAt(Split.From);

    /// <summary>Those in the split's window.</summary>
    public long Rows => RowAt(Split.To) - FirstRow;

    private long RowAt(long offset) => (long)((Int128)StoredRows * (offset - Split.Start) / (Split.End - Split.Start));
}

/// <summary>Files with one schema, and their columns. A file with a window is in a group of its own.</summary>
internal sealed record ParquetGroup(IReadOnlyList<ParquetFile> Files, IReadOnlyList<VectorReader> Columns);

/// <summary>The footers of a scan's Parquet files. Remote files are copied to scratch space until this is disposed.</summary>
internal sealed class ParquetFiles(EngineSession session) : IDisposable
{
    private const string SchemaFields =
        "column_id, name, type, type_length, repetition_type, num_children, converted_type, scale, precision, logical_type";

    private readonly string _copies = Path.Combine(session.Engine.ScratchDirectory, $"parquet-{Guid.NewGuid():N}");
    private readonly List<ParquetFile> _files = [];

    public List<ParquetGroup> Groups { get; } = [];

    public List<(ScanSplit Split, string Reason)> Unreadable { get; } = [];

    public void Open(IEnumerable<ScanSplit> splits)
    {
        ReadFooters(
            [.. splits.Where(split => split.End > split.Start).Select(split => new ParquetFile(split, LocalCopy(split), 0, 0))]);
        foreach (var files in _files.GroupBy(file => (file.Schema, file.Split.Window is null ? -1 : file.Split.Id)))
        {
            Groups.Add(new ParquetGroup([.. files], ColumnsOf(files.First())));
        }
    }

    /// <summary>
    /// Reads each file in full, to find the one that made a query fail: the engine's messages seldom name it.
    /// </summary>
    public FlintException? FindDamage(CancellationToken cancellation)
    {
        using var probe = session.Engine.OpenSession();
        foreach (var file in _files.Where(file => File.Exists(file.Path)))
        {
            try
            {
                var rows = $"read_parquet({EngineSql.Files([file.Path])}, hive_partitioning = false)";
                probe.Execute($"SELECT max(hash(COLUMNS(*))) FROM {rows}", cancellation);
            }
            catch (FlintException fault) when (EngineErrors.MayBeDamage(fault))
            {
                return new FlintException(
                    ErrorKind.Failed, "UNREADABLE_FILE", $"{file.Split.Name} is damaged. Replace it or remove it.", fault);
            }
        }

        return null;
    }

    public void Dispose()
    {
        if (Directory.Exists(_copies))
        {
            Directory.Delete(_copies, recursive: true);
        }
    }

    private IReadOnlyList<VectorReader> ColumnsOf(ParquetFile file)
    {
        using var empty = session.Query($"FROM read_parquet({EngineSql.Files([file.Path])}, hive_partitioning = false) LIMIT 0");
        return [.. Enumerable.Range(0, empty.ColumnCount).Select(column => empty[column])];
    }

    private string LocalCopy(ScanSplit split)
    {
        if (split.Bytes.LocalPath is { } local)
        {
            return Path.GetFullPath(local);
        }

        var path = Path.Combine(Directory.CreateDirectory(_copies).FullName, $"{split.Id}.parquet");
        using var remote = new ByteRangeStream(split.Name, split.Bytes, 0, split.End);
        using var copy = File.Create(path);
        remote.CopyTo(copy, 4 << 20);
        return path;
    }

    // One query reads all footers. If it fails, halving finds the files that are at fault.
    private void ReadFooters(ParquetFile[] files)
    {
        try
        {
            _files.AddRange(files.Length == 0 ? [] : Describe(files));
        }
        catch (FlintException fault) when (fault.Code != "OUT_OF_MEMORY")
        {
            if (files is not [var file])
            {
                ReadFooters(files[..(files.Length / 2)]);
                ReadFooters(files[(files.Length / 2)..]);
            }
            else if (!File.Exists(file.Path))
            {
                throw new FlintException(
                    ErrorKind.Failed, "INPUT_LOST", $"{file.Split.Name} was removed after it was listed.", fault);
            }
            else if (fault.Code == "IO_FAILED")
            {
                throw new FlintException(ErrorKind.Unavailable, "UNREADABLE_FILE", $"{file.Split.Name}: {fault.Message}", fault);
            }
            else if (file.Split.From == file.Split.Start)
            {
                Unreadable.Add((file.Split, "The file is not Parquet, or it is unfinished or damaged."));
            }
        }
    }

    // Two plain queries, as joining and grouping so few rows would take the engine longer than reading them.
    private List<ParquetFile> Describe(ParquetFile[] files)
    {
        var paths = EngineSql.Files(files.Select(file => file.Path).Distinct());
        Dictionary<string, long> rowCounts = [];
        session.ForEachRow(
            $"SELECT file_name, num_rows FROM parquet_file_metadata({paths})",
            (rows, row) => rowCounts[rows.GetString(0, row)!] = rows.GetInt64(1, row),
            default);

        // A sum does not depend on the order of the rows, each of which names its own place.
        Dictionary<string, UInt128> schemas = [];
        session.ForEachRow(
            $"SELECT file_name, ({SchemaFields})::VARCHAR FROM parquet_schema({paths})",
            (rows, row) => CollectionsMarshal.GetValueRefOrAddDefault(schemas, rows.GetString(0, row)!, out _) +=
                XxHash128.HashToUInt128(rows.GetUtf8(1, row)),
            default);
        return [.. files.Select(file => file with { StoredRows = rowCounts[file.Path], Schema = schemas[file.Path] })];
    }
}
