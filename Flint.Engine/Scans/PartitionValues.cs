using Flint.Sql.Types;

namespace Flint.Engine.Scans;

internal static class PartitionValues
{
    public static string? Find(ScanSplit split, string column) =>
        split.PartitionValues.FirstOrDefault(value => value.Key.Equals(column, StringComparison.OrdinalIgnoreCase)).Value;

    public static string Misfit(string column, SqlType type, string text) =>
        $"The partition value '{text}' does not fit {column} ({type}).";
}
