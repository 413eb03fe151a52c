using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Incremental;
using Flint.Sql.Types;

namespace Flint.Tests.Sql;

/// <summary>Results are read by their planned types, so an engine type that differs would be misread.</summary>
public sealed class AggregateTypeTests : IDisposable
{
    private static readonly string[] Operands =
    [
        "CAST(n AS TINYINT)", "CAST(n AS FLOAT)", "n * 0.5", "CAST(n AS DECIMAL(38,9))", "string(n)", "n > 1", "time",
        "date(time)", "array(n * 1D)", "struct(n, time)",
    ];

    private readonly QueryHarness _tables = new QueryHarness()
        .WithTable("t", "n INT, time TIMESTAMP", "{'n': 1, 'time': 1}", "{'n': 2, 'time': 2}");

    public static TheoryData<string> Usages =>
        [.. AggregateRegistry.Docs.DistinctBy(doc => doc.Summary).Select(doc => doc.Usage)];

    [Theory]
    [MemberData(nameof(Usages))]
    public void An_aggregate_has_its_planned_type_in_queries_windows_and_streams(string usage)
    {
        var plain = Accepted(usage, "");
        var grouped = Aliased([.. plain, .. Accepted(usage, "DISTINCT ")]);
        var query = _tables.Plan($"SELECT {grouped} FROM t");
        var windowed = _tables.Plan($"SELECT {Aliased(plain.Select(call => $"{call} OVER (ORDER BY n)"))} FROM t");
        var stream = (AggregatePlan)_tables.PlanStream($"SELECT {grouped} FROM t GROUP BY TUMBLE(time, '1 day')");

        Assert.NotEmpty(plain);
        _tables.Bind(query.Scans);
        AssertTypes(query.Sql, query.Columns);
        _tables.Bind(windowed.Scans);
        AssertTypes(windowed.Sql, windowed.Columns);
        _tables.Bind(stream.Streams);
        AssertTypes(stream.Finish($"({stream.Merge($"({stream.Partials(null, 0)})")})"), stream.Columns);
    }

    public void Dispose() => _tables.Dispose();

    private static string Aliased(IEnumerable<string> calls) => string.Join(", ", calls.Select((call, i) => $"{call} AS c{i}"));

    private List<string> Accepted(string usage, string quantifier)
    {
        var name = usage[..usage.IndexOf('(')];
        var parameters = usage[(name.Length + 1)..].Split('[', ')')[0].Split(", ");
        var calls = Operands.Select(operand => parameters is ["fraction"]
            ? $"{name}({quantifier}0.5) WITHIN GROUP (ORDER BY {operand})"
            : $"{name}({quantifier}{string.Join(", ", parameters.Select(kind => kind == "fractions" ? "0.5" : operand))})");
        return [.. calls.Where(call => Record.Exception(() => _tables.Plan($"SELECT {call} FROM t")) is not SqlException)];
    }

    private void AssertTypes(string sql, IReadOnlyList<Column> columns)
    {
        var actual = string.Join(", ", columns.Select((_, i) => $"typeof(o{i})"));
        var types = _tables.Read($"SELECT [{actual}] FROM ({sql}) LIMIT 1", "types ARRAY<STRING>");

        Assert.Equal([$"[[{string.Join(',', columns.Select(column => $"'{EngineTypes.NameOf(column.Type)}'"))}]]"], types);
        Assert.NotEmpty(_tables.Read(sql, columns));
    }
}
