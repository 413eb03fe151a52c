using System.Net.Http.Json;
using System.Text.Json;
using Flint.Tests.Hosting;

namespace Flint.Tests.Resilience;

public sealed class QueryLimitTests
{
    private const string Endless = "SELECT sum(a.id * b.id % 7) AS n FROM range(3000000) a CROSS JOIN range(3000000) b";

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patiently.Limit };

    [Fact]
    public async Task Queries_beyond_the_limit_wait_until_a_caller_leaves_and_other_statements_do_not()
    {
        using var workspace = new Workspace();
        await using var service = workspace.Serve("--set", "flint.http.max-queries=1");
        var url = await service.UrlAsync();
        using var leave = new CancellationTokenSource();
        var endless = CodeAsync(url, Endless, leave.Token);

        // One that arrived before the endless query is answered.
        Task<string> waiting;
        do
        {
            waiting = CodeAsync(url, "SELECT 1");
        }
        while (await Task.WhenAny(waiting, Task.Delay(500)) == waiting);

        Assert.Null(await CodeAsync(url, "SHOW DATABASES"));
        await leave.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => endless);
        Assert.Null(await waiting);
    }

    [Fact]
    public async Task The_time_limit_also_stops_the_query_of_a_statement_that_writes()
    {
        using var workspace = new Workspace();
        await using var service = workspace.Serve(
            "--set", "flint.http.query-timeout=300ms", "--set", $"flint.files.allowed-roots={workspace.Root}");
        var url = await service.UrlAsync();
        Assert.Null(await CodeAsync(url, $"CREATE TABLE t (n BIGINT) USING json LOCATION '{workspace.Root}/t'"));

        Assert.Equal("QUERY_TIMEOUT", await CodeAsync(url, $"INSERT INTO t {Endless}"));
        Assert.Equal(
            "QUERY_TIMEOUT", await CodeAsync(url, $"CREATE TABLE u USING json LOCATION '{workspace.Root}/u' AS {Endless}"));
        Assert.Equal("TABLE_OR_VIEW_NOT_FOUND", await CodeAsync(url, "DESCRIBE u"));
    }

    // Left alone, each would spend hours inside one call from the engine.
    [Theory]
    [InlineData("SELECT max(levenshtein(repeat('a', 40000), concat(repeat('b', 40000), id))) FROM range(2048)")]
    [InlineData("SELECT levenshtein(repeat('a', 1000000), repeat('b', 1000000))")]
    public async Task The_time_limit_stops_a_slow_function(string query)
    {
        using var workspace = new Workspace();
        await using var service = workspace.Serve("--set", "flint.http.query-timeout=500ms");

        Assert.Equal("QUERY_TIMEOUT", await CodeAsync(await service.UrlAsync(), query));
    }

    /// <summary>Null if the statement succeeds.</summary>
    private static async Task<string> CodeAsync(string url, string sql, CancellationToken cancellation = default)
    {
        using var reply = await Http.PostAsJsonAsync($"{url}/v1/sql", new { sql }, cancellation);
        var body = await reply.Content.ReadFromJsonAsync<JsonElement>(cancellation);
        return reply.IsSuccessStatusCode ? null : body.GetProperty("code").GetString();
    }
}
