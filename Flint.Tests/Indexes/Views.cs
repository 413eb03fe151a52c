using Flint.Tests.Service;

namespace Flint.Tests.Indexes;

/// <summary>The table <c>t</c> of one number, and the view <c>v</c> over it, which most lifecycle tests need.</summary>
internal static class Views
{
    public static string Deliver(this TestFlint flint, params int[] numbers) =>
        flint.Write($"t/{numbers[0]}.json", numbers.Select(number => $$"""{"n": {{number}}}"""));

    public static async Task CreateViewAsync(this TestFlint flint, string options)
    {
        flint.Deliver(1);
        await flint.SqlAsync("CREATE TABLE IF NOT EXISTS t (n INT) USING json LOCATION '{dir}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH ({options})");
    }

    public static async Task<int[]> NumbersAsync(this TestFlint flint) =>
        [.. (await flint.SqlAsync("SELECT n FROM v ORDER BY n")).Rows.Select(row => row[0].GetInt32())];

    public static Task HoldsEventuallyAsync(this TestFlint flint, params int[] numbers) =>
        TestFlint.EventuallyAsync(async () => Assert.Equal(numbers, await flint.NumbersAsync()));
}
