using System.Globalization;
using Flint.Sql.Types;

namespace Flint.Streams.Sources.Files;

/// <summary>Column values kept in the names of folders, as in <c>day=2024-03-01/</c>.</summary>
internal static class HivePartitions
{
    private const string Null = "__HIVE_DEFAULT_PARTITION__";
    private const string Reserved = "\"#%'*/:=?\\{[]^<>|\u007f";

    /// <summary>The values that a file's path gives to these columns. The innermost folder of a name counts.</summary>
    public static IReadOnlyDictionary<string, string?> ValuesOf(string path, IReadOnlyList<string> columns)
    {
        var values = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, value) in Parse(path))
        {
            if (columns.FirstOrDefault(column => column.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } column)
            {
                values[column] = value;
            }
        }

        return values;
    }

    /// <summary>The columns that every one of these paths has a folder for, each with the narrowest type that fits.</summary>
    public static IReadOnlyList<Column> Infer(IReadOnlyList<string> pathsBelowRoot) =>
    [
        .. pathsBelowRoot
            .SelectMany(path => Parse(path).DistinctBy(folder => folder.Name, StringComparer.OrdinalIgnoreCase))
            .GroupBy(folder => folder.Name, folder => folder.Value, StringComparer.OrdinalIgnoreCase)
            .Where(values => values.Count() == pathsBelowRoot.Count)
            .Select(values => new Column(values.Key, TypeOf([.. values.OfType<string>().Distinct()]))),
    ];

    public static string FolderOf(string column, string? value) =>
        $"{Escape(column)}={(string.IsNullOrEmpty(value) ? Null : Escape(value))}";

    private static IEnumerable<(string Name, string? Value)> Parse(string path) =>
        from folder in path.Split(['/', Path.DirectorySeparatorChar]).SkipLast(1)
        let sign = folder.IndexOf('=')
        where sign > 0
        let value = folder[(sign + 1)..]
        select (Uri.UnescapeDataString(folder[..sign]), value is Null or "" ? null : Uri.UnescapeDataString(value));

    private static string Escape(string text) =>
        string.Concat(text.Select(letter => letter < ' ' || Reserved.Contains(letter) ? $"%{(int)letter:X2}" : $"{letter}"));

    private static SqlType TypeOf(IReadOnlyList<string> values) => values switch
    {
        [] => SqlType.String,
        _ when values.All(value => int.TryParse(value, NumberStyles.AllowLeadingSign, null, out _)) => SqlType.Int,
        _ when values.All(value => long.TryParse(value, NumberStyles.AllowLeadingSign, null, out _)) => SqlType.BigInt,
        _ when values.All(IsFraction) => SqlType.Double,
        _ when values.All(value => DateOnly.TryParseExact(value, "yyyy-MM-dd", out _)) => SqlType.Date,
        _ when values.All(IsTimestamp) => SqlType.Timestamp,
        _ => SqlType.String,
    };

    // Longer numbers would lose digits as doubles.
    private static bool IsFraction(string value) => value.Length <= 16
        && decimal.TryParse(value, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, null, out _);

    private static bool IsTimestamp(string value) =>
        DateTime.TryParseExact(value, ["yyyy-MM-dd HH:mm:ss.FFFFFF", "yyyy-MM-dd"], null, DateTimeStyles.None, out _);
}
