using Flint.Engine.Decoding;
using Flint.Engine.Scans;
using Flint.Engine.Sessions;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Parquet;

/// <summary>
/// A scan that DuckDB's own reader serves, so that filters reach the row groups. Its report is complete from the start:
/// the footers count the rows, and only a column stored in an unsuitable type is searched for misfits.
/// </summary>
internal sealed class ParquetScan(BoundScan scan)
{
    private const int PositionBits = 44;

    private readonly ScanTally _tally = scan.Report.Tally;

    /// <summary>Makes a scan readable by the query that is returned, until the lease is disposed.</summary>
    public static (string Query, IDisposable Lease) Publish(BoundScan scan)
    {
        if (scan.Input.Splits.Any(split => split.Messages is not null))
        {
            throw new FlintException(ErrorKind.Invalid, "INVALID_OPTION", "Messages cannot be Parquet. Use json, csv or text.");
        }

        var files = new ParquetFiles(scan.Session);
        try
        {
            files.Open(scan.Input.Splits);
            return (new ParquetScan(scan).QueryOver(files), files);
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }

    private static string Source(ParquetGroup group) =>
        $"read_parquet({EngineSql.Files(group.Files.Select(file => file.Path))}, hive_partitioning = false) " +
        $"AS stored({string.Join(", ", group.Columns.Select((_, index) => $"p{index}"))})";

    private static string IsInWindow(ParquetGroup group) => group.Files is [{ Split.Window: not null } file]
        ? $"file_row_number >= {file.FirstRow} AND file_row_number < {file.FirstRow + file.Rows}"
        : "true";

    private static string PerFile(ParquetGroup group, Func<ParquetFile, Literal> value) =>
        $"list_extract([{string.Join(", ", group.Files.Select(file => value(file).ToSql()))}], file_index::BIGINT + 1)";

    private static string SplitIds(ParquetGroup group) =>
        group.Files.Index().All(file => file.Item.Split.Id == group.Files[0].Split.Id + file.Index)
            ? $"file_index::INTEGER + {group.Files[0].Split.Id}"
            : PerFile(group, file => Literal.Of(file.Split.Id));

    private string QueryOver(ParquetFiles files)
    {
        foreach (var (split, reason) in files.Unreadable)
        {
            if (scan.Input.Format.Mode == ParseMode.FailFast)
            {
                throw new FlintException(ErrorKind.Invalid, "UNREADABLE_FILE", $"{split.Name}: {reason}");
            }

            _tally.Add(1, [new RejectedRecord(new(split.Id, 0), "", reason)]);
        }

        var nothing = Select(scan.Relation.Select(column => ParquetConversion.Missing(column.Type).Value));
        var rows = files.Groups.Count == 0
            ? $"{nothing} WHERE false"
            : string.Join(" UNION ALL ", files.Groups.Select(QueryOver));
        var excluded = string.Join(", ", scan.Input.Excluded.Select(at => ((long)at.Split << PositionBits) | at.Position));
        return excluded.Length == 0
            ? rows
            : $"FROM ({rows}) WHERE ((_split::BIGINT << {PositionBits}) | _pos) NOT IN ({excluded})";
    }

    private string QueryOver(ParquetGroup group)
    {
        _tally.Add(group.Files.Sum(file => file.Rows), []);
        string[] values =
        [
            .. scan.Columns.Select(column => ValueOf(group, column)),
            SplitIds(group),
            "file_row_number",
            PerFile(group, file => Literal.Of(file.Split.Uri)),
        ];
        return $"{Select(values)} FROM {Source(group)} WHERE {IsInWindow(group)}";
    }

    private string Select(IEnumerable<string> values) =>
        $"SELECT {string.Join(", ", values.Zip(scan.Relation, (value, column) => $"{value} AS {column.Name}"))}";

    private string ValueOf(ParquetGroup group, Column column)
    {
        if (!scan.Input.Format.DataColumns.Any(data => data.Name.Equals(column.Name, StringComparison.OrdinalIgnoreCase)))
        {
            return PerFile(group, file => PartitionValue(file, column));
        }

        var index = ParquetConversion.IndexOf(group.Columns, column.Name);
        var conversion = index < 0
            ? ParquetConversion.Missing(column.Type)
            : ParquetConversion.Of($"p{index}", group.Columns[index], column.Type);
        if (conversion.Misfit is not null)
        {
            var example =
                $"A value stored as {ParquetConversion.TypeOf(group.Columns[index])} does not fit {column.Name} ({column.Type}).";
            CountMisfits(group, conversion.Misfit, new Finding($"value {column.Name}", isMisfit: true) { Example = example });
        }

        return conversion.Value;
    }

    private Literal PartitionValue(ParquetFile file, Column column)
    {
        var text = PartitionValues.Find(file.Split, column.Name);
        var value = text is null ? null : PartitionValues.Parse(text, column.Type);
        if (text is not null && value is null && file.Rows > 0)
        {
            _tally.Add(new Finding($"value {column.Name}", isMisfit: true)
            {
                Count = file.Rows,
                Example = PartitionValues.Misfit(column.Name, column.Type, text),
                ExampleAt = new RecordPosition(file.Split.Id, -1),
            });
        }

        return new Literal(column.Type, value);
    }

    private void CountMisfits(ParquetGroup group, string condition, Finding finding)
    {
        var place = $"(file_index::BIGINT << {PositionBits}) | file_row_number";
        using var found = scan.Session.Query(
            $"SELECT count(*), min({place}) FROM {Source(group)} WHERE {IsInWindow(group)} AND ({condition})");
        if (found.NextChunk() && found.GetInt64(0, 0) > 0)
        {
            var (file, row) = Math.DivRem(found.GetInt64(1, 0), 1L << PositionBits);
            finding.Count = found.GetInt64(0, 0);
            finding.ExampleAt = new RecordPosition(group.Files[(int)file].Split.Id, row);
            _tally.Add(finding);
        }
    }
}
