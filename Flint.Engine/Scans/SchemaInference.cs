using Flint.Engine.Formats;
using Flint.Engine.Formats.Csv;
using Flint.Engine.Formats.Json;
using Flint.Engine.Formats.Parquet;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Engine.Scans;

/// <summary>Finds the data columns of a table that declares none, by Spark's rules.</summary>
internal static class SchemaInference
{
    public static IReadOnlyList<Column> Infer(
        EngineSession session, string format, IReadOnlyDictionary<string, string> options, IReadOnlyList<ScanSplit> splits)
    {
        var table = TableFormat.Parse(format, options, []);
        List<ScanSplit> files = [.. splits.Where(split => split.End > split.Start)];
        var columns = table.Kind switch
        {
            FormatKind.Json => JsonInference.Infer(table, files),
            FormatKind.Csv => CsvInference.Infer(table, files),
            FormatKind.Parquet => InferParquet(session, table, files),
            _ => [new Column("value", SqlType.String)],
        };
        return columns.Count > 0 ? columns : throw Impossible($"There is no {format} record to take the columns from.");
    }

    internal static FlintException Impossible(string cause) =>
        new(
            ErrorKind.Invalid,
            "UNABLE_TO_INFER_SCHEMA",
            $"{cause} Correct the table's location or options, or list its columns.");

    private static IReadOnlyList<Column> InferParquet(EngineSession session, TableFormat format, List<ScanSplit> splits)
    {
        using var files = new ParquetFiles(session);
        files.Open(format.Options.Flag("mergeSchema") == true ? splits : splits.Take(1));
        if (files.Groups.Count == 0)
        {
            return files.Unreadable is [var (split, reason), ..] ? throw Impossible($"{split.Name}: {reason}") : [];
        }

        var schemas = files.Groups.Select(SqlType (group) =>
            new StructType([.. group.Columns.Select(column => new Column(column.Name, ParquetConversion.TypeOf(column)))]));
        return ((StructType)schemas.Aggregate(InferredTypes.Merge)).Fields;
    }
}
