using System.Text.RegularExpressions;
using Flint.Streams;
using Flint.Tests.Service;

namespace Flint.Tests.Skipping;

internal static class Explaining
{
    public static async Task<string> ExplainAsync(this TestFlint flint, string query) =>
        string.Join('\n', (await flint.SqlAsync($"EXPLAIN {query}")).Rows.Select(row => row[0].GetString()));

    /// <summary>By the first scan of the query.</summary>
    public static async Task<int> FilesReadAsync(this TestFlint flint, string query) =>
        int.Parse(Regex.Match(await flint.ExplainAsync(query), @"Files read: (\d+) of").Groups[1].Value);

    /// <summary>Asserts that a query gives the rows that it gives with the optimizer off.</summary>
    public static async Task<string[]> SameRowsAsync(this TestFlint flint, string query)
    {
        await flint.InSessionAsync("plain", "SET spark.flint.optimizer.enabled = false");
        var (plain, rewritten) = (await flint.InSessionAsync("plain", query), await flint.RowsAsync(query));
        Assert.True(
            plain.SequenceEqual(rewritten), $"{query}\ngave {string.Join(' ', rewritten)}\nnot  {string.Join(' ', plain)}");
        return rewritten;
    }

    public static async Task<string[]> InSessionAsync(this TestFlint flint, string session, string sql)
    {
        var result = await flint.Service.ExecuteAsync(new SqlRequest(sql) { Database = flint.Database, Session = session });
        return [.. (await result.ReadRowsAsync().ToArrayAsync()).Select(row => row.GetRawText()).Order(StringComparer.Ordinal)];
    }

    public static async Task RunAsync(this TestFlint flint, params string[] statements)
    {
        foreach (var statement in statements)
        {
            await flint.SqlAsync(statement);
        }
    }
}
