using FsCheck;
using FsCheck.Fluent;

namespace Flint.Tests.Skipping;

/// <summary>Something that happens to a table or its indexes.</summary>
/// <param name="Kind">write, append, delete or refresh.</param>
public sealed record TableEvent(string Kind, string File, string[] Lines);

public sealed record GeneratedTable(string Skipping, string Covering, TableEvent[] Events, string[] Conditions)
{
    public const string Schema =
        "n INT, big BIGINT, x DOUBLE, f FLOAT, price DECIMAL(9,2), s STRING, day DATE, time TIMESTAMP, ok BOOLEAN";

    private static readonly string[] Numbers =
    [
        "NULL", "0", "1", "-1", "2", "1.5", "2.00", "0.1", "0.1F", "-0.0D", "1e300", "'1'", "'x'", "2147483647", "3000000000",
        "9007199254740993", "9007199254740992D", "double('NaN')", "float('-Infinity')", "abs(-2)",
    ];

    private static readonly string[] Times =
    [
        "NULL", "'2024-03-01'", "DATE '2024-03-02'", "DATE '1969-12-31'", "TIMESTAMP '2024-03-01 00:00:00.0005'",
        "'1969-12-31 23:59:59.9995'",
    ];

    /// <summary>Each column with the JSON that it may hold, and the constants that it is compared with.</summary>
    private static readonly (string Name, string[] Values, string[] Constants)[] Columns =
    [
        ("n", ["0", "1", "-1", "2", "2147483647", "\"text\""], Numbers),
        ("big", ["1", "2", "9007199254740993", "9007199254740992", "-9223372036854775808"], Numbers),
        ("x", ["0.0", "-0.0", "1.5", "0.1", "\"NaN\"", "\"-Infinity\""], Numbers),
        ("f", ["0.1", "-0.0", "2", "-1"], Numbers),
        ("price", ["1.50", "2", "-1", "0.10"], Numbers),
        ("s", ["\"\"", "\"a\"", "\"ab\"", "\"b\"", "\"1\"", "\"～\"", "\"😀\"", "\"a\\u0000\""],
            ["NULL", "''", "'a'", "'ab'", "'～'", "1"]),
        ("day", ["\"2024-03-01\"", "\"2024-03-02\"", "\"1969-12-31\""], Times),
        ("time", ["\"2024-03-01T00:00:00Z\"", "\"2024-03-01T00:00:00.0007Z\"", "\"1969-12-31T23:59:59.9997Z\""], Times),
        ("ok", ["true", "false"], ["NULL", "true", "false"]),
    ];

    private static readonly Gen<string> Strategy =
        Gen.Elements("MIN_MAX", "PARTITION", "VALUE_SET", "VALUE_SET(1)", "BLOOM_FILTER(2)", "BLOOM_FILTER(false, 8)");

    public static Gen<GeneratedTable> Any =>
        from strategies in Strategy.ArrayOf(Columns.Length)
        from filter in Gen.Frequency((2, Gen.Constant<string>(null)), (1, Condition(1)))
        from mode in Gen.Elements("", "WITH (incremental_refresh = true)")
        from isClean in Gen.Elements(true, true, false)
        from first in Event(Gen.Constant("write"), isClean).ArrayOf(4)
        from count in Gen.Choose(0, 4)
        from later in Event(Gen.Elements("write", "append", "append", "delete", "refresh", "refresh"), isClean).ArrayOf(count)
        from conditions in Gen.OneOf(Condition(0), Condition(2)).ArrayOf(12)
        let rest = $"{(filter is null ? "" : $"WHERE {filter}")} {mode}"
        select new GeneratedTable(
            $"({string.Join(", ", Columns.Zip(strategies, (column, strategy) => $"{column.Name} {strategy}"))}) {rest}",
            $"({string.Join(", ", Columns.Select(column => column.Name))}) {rest}",
            [.. first, new("refresh", "", []), .. later],
            [.. conditions.Select((condition, i) => filter is null || i % 2 == 0 ? condition : $"{filter} AND {condition}")]);

    public override string ToString() => System.Text.Json.JsonSerializer.Serialize(this);

    /// <param name="isClean">Leaves out what a covering index would have as dead letters, and so not be used.</param>
    private static Gen<TableEvent> Event(Gen<string> kinds, bool isClean) =>
        from kind in kinds
        from file in Gen.Elements("a", "b", "c", "d", "e")
        from count in Gen.Choose(1, 3)
        from lines in Gen.Frequency((20, Row()), (1, Gen.Constant("{\"n\": 1, \"s\": \"\\q"))).ArrayOf(count)
        select new TableEvent(kind, $"t/{file}.json", isClean ? [.. lines.Select(Cleaned)] : lines);

    private static string Cleaned(string line) =>
        line.Replace("\"NaN\"", "2").Replace("\"-Infinity\"", "-1").Replace("\\q", "q\"}");

    private static Gen<string> Row() => Gen
        .CollectToArray(Columns, column => Gen.Elements([.. column.Values, "null"]).Select(value => $"\"{column.Name}\":{value}"))
        .Select(fields => $"{{{string.Join(',', fields)}}}");

    private static Gen<string> Condition(int depth) => depth == 0 ? Test() : Gen.OneOf(
        Test(),
        Condition(depth - 1).Select(inner => $"NOT ({inner})"),
        from parts in Condition(depth - 1).Two()
        from word in Gen.Elements("AND", "OR")
        select $"({parts.Item1} {word} {parts.Item2})");

    private static Gen<string> Test() =>
        from column in Gen.Elements(Columns)
        from constants in Gen.Elements(column.Constants).Two()
        from symbol in Gen.Elements("=", "=", "<>", "<", "<=", ">", ">=", "<=>")
        from not in Gen.Elements("", "NOT")
        from pattern in Gen.Elements("a%", "a_", "a", "%b", "a%b", "%")
        from test in Gen.Elements(
            $"{column.Name} {symbol} {constants.Item1}",
            $"{constants.Item1} {symbol} {column.Name}",
            $"{column.Name} {not} IN ({constants.Item1}, {constants.Item2})",
            $"{column.Name} {not} BETWEEN {constants.Item1} AND {constants.Item2}",
            $"{column.Name} IS {not} NULL",
            column.Name switch
            {
                "s" => $"s {not} LIKE '{pattern}'",
                "ok" => $"{not} ok",
                "day" or "time" => $"CAST({column.Name} AS DATE) {symbol} {constants.Item1}",
                _ => $"CAST({column.Name} AS FLOAT) {symbol} {constants.Item1}",
            })
        select test;
}
