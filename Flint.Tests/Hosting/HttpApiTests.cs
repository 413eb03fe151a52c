using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Flint.Tests.Hosting;

public sealed class HttpApiTests(HttpApiTests.SharedService shared) : IClassFixture<HttpApiTests.SharedService>
{
    private const string Endless = "SELECT sum(a.id * b.id % 7) FROM range(3000000) a CROSS JOIN range(3000000) b";

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    [Fact]
    public async Task A_query_gives_columns_rows_and_warnings()
    {
        var (status, body) = await SqlAsync(shared.Url, "SELECT 1 AS n, TIMESTAMP '2024-03-01 00:00:00' AS `t\"`");

        Assert.Equal(200, status);
        Assert.Equal(
            """{"columns":[{"name":"n","type":"int"},{"name":"t\"","type":"timestamp"}],"""
            + """
            "rows":[[1,"2024-03-01T00:00:00.000000Z"]],"warnings":[]}
            """,
            body.GetRawText());
    }

    [Theory]
    [InlineData("POST /v1/sql", """{"sql":"SELECT FROM WHERE ("}""", null, 400, "PARSE_SYNTAX_ERROR")]
    [InlineData("POST /v1/sql", """{"sql":""", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":1}""", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":"\ud800"}""", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":"SELECT 1","databse":"a"}""", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", "[]", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", "{}", null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":"SELECT * FROM range(100000)"}""", null, 400, "RESULT_TOO_LARGE")]
    [InlineData("POST /v1/sql", null, null, 415, "UNSUPPORTED_MEDIA_TYPE")]
    [InlineData("GET /v1/sql", null, null, 405, "METHOD_NOT_ALLOWED")]
    [InlineData("GET /v2", null, null, 404, "NO_SUCH_ROUTE")]
    [InlineData("GET /v1/indexes/x/dead-letters?limit=-1", null, null, 400, "BAD_REQUEST")]
    [InlineData("POST /v1/indexes/x/pause", null, null, 404, "INDEX_NOT_FOUND")]
    [InlineData("POST /v1/indexes/x/refresh?ful=true", null, null, 400, "BAD_REQUEST")]
    [InlineData("GET /v1/indexes/x/drop", null, null, 405, "METHOD_NOT_ALLOWED")]
    [InlineData("POST /v1/indexes/x/drop", null, "Origin: https://other.example", 403, "CROSS_SITE_REQUEST")]
    [InlineData("GET /console/missing.js", null, null, 404, "NO_SUCH_ROUTE")]
    [InlineData("GET /", null, "Host: rebound.example", 403, "HOST_NOT_ALLOWED")]
    [InlineData("GET /v1/indexes", null, "Host: rebound.example", 403, "HOST_NOT_ALLOWED")]
    [InlineData("GET /v1/indexes", null, "Sec-Fetch-Site: cross-site", 403, "CROSS_SITE_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":"SELECT 1"}""", "Origin: https://other.example", 403, "CROSS_SITE_REQUEST")]
    [InlineData("POST /v1/sql", """{"sql":"SELECT 1"}""", "Origin: null", 403, "CROSS_SITE_REQUEST")]
    public async Task A_refusal_is_a_problem_document(string request, string? body, string? header, int status, string code)
    {
        var reply = await SendAsync(shared.Url, request, body, header);

        Assert.Equal((status, code), (reply.Status, CodeOf(reply)));
        Assert.NotEmpty(reply.Body.GetProperty("detail").GetString()!);
    }

    [Fact]
    public async Task The_console_is_served_under_a_policy_that_lets_nothing_else_load()
    {
        using var page = await Http.GetAsync(shared.Url);

        Assert.Equal("text/html", page.Content.Headers.ContentType?.MediaType);
        Assert.Contains("console/app.js", await page.Content.ReadAsStringAsync());
        Assert.StartsWith("default-src 'none'; script-src 'self';", page.Headers.GetValues("Content-Security-Policy").Single());
    }

    [Fact]
    public async Task Its_own_pages_and_its_allowed_names_are_let_in()
    {
        Assert.Equal(200, (await SendAsync(shared.Url, "GET /v1/indexes", header: $"Origin: {shared.Url}")).Status);
        Assert.Equal(200, (await SendAsync(shared.Url, "GET /v1/indexes", header: "Host: flint.internal")).Status);
        Assert.Equal(200, (await SendAsync(shared.Url, "GET /readyz", header: "Host: 10.0.0.7")).Status);
    }

    [Fact]
    public async Task A_request_over_the_limit_is_refused() =>
        Assert.Equal("REQUEST_TOO_LARGE", CodeOf(await SqlAsync(shared.Url, $"SELECT '{new string('x', 5000)}'")));

    [Fact]
    public async Task Statements_reach_only_the_allowed_folders()
    {
        var outside = Path.GetDirectoryName(shared.Workspace.Write("private/a.json", "{}\n"));

        Assert.Equal(403, (await SqlAsync(shared.Url, $"CREATE TABLE secret (a INT) USING json LOCATION '{outside}'")).Status);
    }

    [Fact]
    public async Task An_index_shows_its_state_and_its_dead_letters()
    {
        var folder = Path.GetDirectoryName(shared.Workspace.Write("open/logs/a.json", "{\"n\":1}\n{broken\n"));
        Assert.Equal(200, (await SqlAsync(shared.Url, $"CREATE TABLE logs (n INT) USING json LOCATION '{folder}'")).Status);
        Assert.Equal(200, (await SqlAsync(shared.Url, "CREATE MATERIALIZED VIEW `a/b` AS SELECT n FROM logs")).Status);
        Assert.Equal(200, (await SqlAsync(shared.Url, "REFRESH MATERIALIZED VIEW `a/b`")).Status);
        const string Route = "GET /v1/indexes/flint_spark_catalog_default_a%2Fb";

        var listed = Assert.Single((await SendAsync(shared.Url, "GET /v1/indexes")).Body.EnumerateArray());
        var index = (await SendAsync(shared.Url, Route)).Body;
        var letter = Assert.Single((await SendAsync(shared.Url, Route + "/dead-letters")).Body.EnumerateArray());

        Assert.Equal("flint_spark_catalog_default_a/b", listed.GetProperty("name").GetString());
        Assert.Equal(2, index.GetProperty("counters").GetProperty("rowsRead").GetInt32());
        Assert.Equal("{broken", letter.GetProperty("payload").GetString());
        Assert.Equal(404, (await SendAsync(shared.Url, Route + "c")).Status);
    }

    [Fact]
    public async Task A_caller_who_leaves_frees_the_engine_for_others()
    {
        using var leave = new CancellationTokenSource(TimeSpan.FromMilliseconds(500));
        var abandoned = Enumerable.Range(0, 3).Select(_ => SqlAsync(shared.Url, Endless, leave.Token));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(abandoned));

        Assert.Equal(200, (await SqlAsync(shared.Url, "SELECT count(*) FROM range(1000)")).Status);
    }

    [Fact]
    public async Task With_a_token_only_probes_are_open_and_a_slow_query_is_stopped()
    {
        using var workspace = new Workspace { Variables = { ["FLINT_TOKEN"] = "s3cret\n" } };
        await using var service = workspace.Serve("--set", "flint.http.query-timeout=200ms");
        var url = await service.UrlAsync();

        var missing = await SendAsync(url, "GET /v1/indexes");
        var wrong = await SendAsync(url, "GET /v1/indexes", header: "Authorization: Bearer s3cre");
        var right = await SendAsync(url, "GET /v1/indexes", header: "Authorization: Bearer s3cret");
        var probe = await SendAsync(url, "GET /healthz");
        var slow = await workspace.RunAsync("sql", "--server", url, "-e", Endless);

        Assert.Equal([401, 401, 200, 200], new[] { missing, wrong, right, probe }.Select(reply => reply.Status));
        Assert.Equal(1, slow.ExitCode);
        Assert.Contains("flint.http.query-timeout", slow.Error);
    }

    [Fact]
    public async Task The_shell_keeps_its_session_and_its_positions_through_the_API()
    {
        const string Script =
            "CREATE DATABASE shell; USE shell; CREATE TEMPORARY VIEW v AS SELECT 1 AS n;\nSELECT n FROM v; SELECT m FROM v";

        var outcome = await shared.Workspace.RunAsync("sql", "--server", shared.Url, "--format", "jsonl", "-e", Script);

        Assert.Equal((1, "{\"n\":1}\n"), (outcome.ExitCode, outcome.Output));
        Assert.Contains("(line 2, column 25)", outcome.Error);
    }

    private static string? CodeOf((int Status, JsonElement Body) reply) => reply.Body.GetProperty("code").GetString();

    private static Task<(int Status, JsonElement Body)> SqlAsync(string url, string sql, CancellationToken ct = default) =>
        SendAsync(url, "POST /v1/sql", new JsonObject { ["sql"] = sql }.ToJsonString(), ct: ct);

    private static async Task<(int Status, JsonElement Body)> SendAsync(
        string url, string request, string? body = null, string? header = null, CancellationToken ct = default)
    {
        var words = request.Split(' ');
        using var message = new HttpRequestMessage(new HttpMethod(words[0]), url + words[1]);
        message.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json");
        if (header?.Split(": ") is [var name, var value])
        {
            message.Headers.Add(name, value);
        }

        using var response = await Http.SendAsync(message, ct);
        var expectedType = response.StatusCode == HttpStatusCode.OK ? "application/json" : "application/problem+json";
        Assert.Equal(expectedType, response.Content.Headers.ContentType?.MediaType);
        return ((int)response.StatusCode, JsonElement.Parse(await response.Content.ReadAsStringAsync(ct)));
    }

    public sealed class SharedService : IAsyncLifetime
    {
        private RunningService _service = null!;

        internal Workspace Workspace { get; } = new();

        internal string Url { get; private set; } = "";

        public async Task InitializeAsync()
        {
            _service = Workspace.Serve("--config", Workspace.Write("flint.conf", """
                flint.files.allowed-roots = [open]
                flint.http { allowed-hosts = [flint.internal], max-request-size = 4kb, max-result-size = 64kb }
                """));
            Url = await _service.UrlAsync();
        }

        // Stopping would hang, and so fail, if an abandoned query were still running.
        public async Task DisposeAsync()
        {
            await _service.DisposeAsync();
            Workspace.Dispose();
        }
    }
}
