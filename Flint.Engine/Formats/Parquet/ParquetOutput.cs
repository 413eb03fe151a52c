using Flint.Engine.Scans;
using Flint.Engine.Sessions;
using Flint.Sql.Types;

namespace Flint.Engine.Formats.Parquet;

/// <summary>Writes Parquet for other programs too: with the table's names, and with timestamps marked as UTC.</summary>
internal static class ParquetOutput
{
    public static long Write(EngineSession session, string sql, TableFormat format, string path, CancellationToken cancellation)
    {
        var codec = format.Compression switch
        {
            null => "snappy",
            "none" => "uncompressed",
            "uncompressed" or "snappy" or "gzip" or "zstd" or "lz4" or "brotli" => format.Compression,
            var other => throw FormatOptions.Invalid("compression", other, "none, snappy, gzip, zstd, lz4 or brotli"),
        };
        var columns = format.DataColumns.Select((column, index) =>
            $"{Stored($"given.o{index}", column.Type, 0)} AS {EngineSql.Identifier(column.Name)}");
        return session.Execute(
            $"COPY (SELECT {string.Join(", ", columns)} FROM ({sql}) AS given) TO {EngineSql.Literal(Path.GetFullPath(path))} " +
            $"(FORMAT parquet, COMPRESSION '{codec}', USE_TMP_FILE false)",
            cancellation);
    }

    private static string Stored(string value, SqlType type, int depth) => type switch
    {
        StructType row => $"CASE WHEN {value} IS NOT NULL THEN struct_pack({StoredFields(value, row, depth)}) END",
        ArrayType array => $"list_transform({value}, lambda e{depth}: {Stored($"e{depth}", array.Element, depth + 1)})",
        MapType map => $"map({Stored($"map_keys({value})", new ArrayType(map.Key), depth)}, " +
            $"{Stored($"map_values({value})", new ArrayType(map.Value), depth)})",
        _ when type == SqlType.Timestamp => $"make_timestamptz(epoch_us({value}))",
        _ => $"CAST({value} AS {EngineTypes.NameOf(type)})",
    };

    private static string StoredFields(string value, StructType row, int depth)
    {
        var fields = row.Fields.Select((field, index) =>
            Stored($"struct_extract({value}, '{EngineTypes.FieldName(index)}')", field.Type, depth));
        return string.Join(", ", row.Fields.Zip(fields, (field, stored) => $"{EngineSql.Identifier(field.Name)} := {stored}"));
    }
}
