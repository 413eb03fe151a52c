using Flint.Sql.Errors;
using Flint.Sql.Types;
using Flint.Tests.Sql;

namespace Flint.Tests.Functions;

/// <summary>Runs a select list, with any clauses after it, on the real engine.</summary>
internal static class Evaluation
{
    /// <summary>
    /// The rows as JSON arrays with single quotes. It also checks that the engine's types are the planned ones.
    /// </summary>
    public static string Of(string select)
    {
        using var harness = new QueryHarness();
        var plan = harness.Plan($"SELECT {select}");
        var checks = plan.Columns.Select(
            (column, i) => $"typeof(o{i}) = typeof(CAST(NULL AS {EngineTypes.NameOf(column.Type)}))");
        Assert.Empty(harness.Read($"SELECT 1 FROM ({plan.Sql}) WHERE NOT ({string.Join(" AND ", checks)})", "wrong INT"));
        return string.Join(' ', harness.Rows(plan));
    }

    public static FlintException FailureOf(string select) => Assert.ThrowsAny<FlintException>(() => Of(select));
}
