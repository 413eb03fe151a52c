using System.Net;
using System.Net.Sockets;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Hosting;

public sealed class CommandTests(SearchServer search) : IClassFixture<SearchServer>, IDisposable
{
    private readonly Workspace _workspace = new();

    private static string WebLogs => Path.Combine(Workspace.Examples, "web-logs.conf");

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("Required command")]
    [InlineData("'--onec'", "run", "--onec")]
    [InlineData("put -e before it", "sql", "select 1.5")]
    [InlineData("put -f before it", "sql", "a.sql")]
    [InlineData("put --config before it", "run", "my.conf")]
    [InlineData("'xml'", "sql", "--format", "xml")]
    [InlineData("either -e or -f", "sql", "-e", "SELECT 1", "-f", "a.sql")]
    [InlineData("no such file", "sql", "-f", "missing.sql")]
    [InlineData("--server must be an address", "sql", "--server", "nowhere")]
    [InlineData("--port must be a whole number", "store", "--port", "70000")]
    [InlineData("no such file", "check", "--config", "missing.conf")]
    [InlineData("Expected key=value", "run", "--set", "flint.http.port")]
    public async Task Bad_usage_exits_with_2_and_creates_nothing(string message, params string[] arguments)
    {
        var outcome = await _workspace.RunAsync(arguments);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(message, outcome.Error);
        Assert.False(Directory.Exists(_workspace.DataDirectory));
    }

    [Fact]
    public async Task A_script_shares_a_session_and_stops_at_its_first_failure()
    {
        const string Script = "CREATE TEMPORARY VIEW v AS SELECT 'a;b' AS s;\nSELECT s FROM v;\n  SELECT nope FROM v; SELECT 2";

        var outcome = await _workspace.RunAsync(["sql", "--format", "jsonl"], Script);

        Assert.Equal((1, "{\"s\":\"a;b\"}\n"), (outcome.ExitCode, outcome.Output));
        Assert.EndsWith("(line 3, column 10)\n    SELECT nope FROM v; SELECT 2\n           ^\n", outcome.Error);
    }

    [Theory]
    [InlineData("CREATE CATALOG c WITH (password = 'swordfish' oops)")]
    [InlineData("CREATE CATALOG c WITH ('net.http.auth.pass'\n'swordfish' oops)")]
    [InlineData("CREATE CATALOG c WITH (url 'http://me:swordfish@localhost' oops)")]
    public async Task A_mistake_beside_a_password_is_not_quoted(string script)
    {
        var outcome = await _workspace.RunAsync(["sql"], script);

        Assert.Contains("oops", outcome.Error);
        Assert.DoesNotContain("swordfish", outcome.Error);
    }

    [Fact]
    public async Task Strangers_cannot_read_the_journal()
    {
        await _workspace.RunAsync(["sql"], "CREATE DATABASE d");

        var journal = Path.Combine(_workspace.DataDirectory, "journal.db");
        Assert.True(OperatingSystem.IsWindows() || !File.GetUnixFileMode(journal).HasFlag(UnixFileMode.OtherRead));
    }

    [Fact]
    public async Task The_prompt_goes_on_after_a_mistake()
    {
        var typed = "SELEC 1;\nSELECT 1\n  AS n;\nexit\nSELECT 2;";

        var outcome = await _workspace.RunAsync(["sql", "--format", "csv"], typed, interactive: true);

        Assert.Equal("n\n1\n", outcome.Success());
        Assert.Contains("error: ", outcome.Error);
    }

    [Fact]
    public async Task The_web_logs_example_keeps_its_three_indexes()
    {
        await using var service = _workspace.Serve("--config", WebLogs);
        string[] query = ["sql", "--server", await service.UrlAsync(), "--format", "csv", "-e"];
        const string Expected =
            "minute,errors,slowest_ms\n2024-05-01T10:00:00.000000Z,2,1204\n2024-05-01T10:01:00.000000Z,1,310\n";

        await Patiently.UntilAsync(async () =>
            (await _workspace.RunAsync([.. query, "SELECT * FROM errors_per_minute ORDER BY minute"])).Success() == Expected);

        var indexes = (await _workspace.RunAsync([.. query, "SHOW FLINT INDEXES IN spark_catalog"])).Success();
        Assert.Equal(3, indexes.Split('\n').Count(line => line.EndsWith(",true,refreshing", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_nightly_example_gives_the_same_totals_however_often_it_runs()
    {
        var example = Path.Combine(Workspace.Examples, "nightly-sales.conf");

        (await _workspace.RunAsync("run", "--once", "--config", example)).Success();
        (await _workspace.RunAsync("run", "--once", "--config", example)).Success();

        var view = await _workspace.RunAsync(
            "sql", "--format", "csv", "-e", "SELECT * FROM shop.sales_by_city ORDER BY revenue DESC");
        Assert.Equal("city,orders,revenue\nLisbon,2,999.99\n\"Washington, D.C.\",1,230.00\nKraków,1,12.50\n", view.Success());
    }

    [Fact]
    public async Task The_Spark_example_writes_under_Flints_names_with_its_credentials()
    {
        await using var proxy = await FaultProxy.StartAsync(search.Url);
        _workspace.Variables["OPENSEARCH_PASSWORD"] = "secret";

        var outcome = await _workspace.RunAsync(
            "run", "--once", "--config", Path.Combine(Workspace.Examples, "from-spark.conf"),
            "--set", "spark.datasource.flint.scheme=http",
            "--set", "spark.datasource.flint.host=127.0.0.1",
            "--set", $"spark.datasource.flint.port={proxy.Url.Port}");

        outcome.Success();
        Assert.Contains(
            "flint_lake_default_access_failures_index: 7 rows read so far, 0 dead letters, 3 documents", outcome.Error);
        Assert.Contains(
            proxy.Requests, request => request.Target.StartsWith("/.query_execution_request_lake/", StringComparison.Ordinal));
        Assert.All(proxy.Requests, request => Assert.Equal("Basic ZmxpbnQ6c2VjcmV0", request.Headers["Authorization"]));
    }

    [Fact]
    public async Task Check_does_not_vouch_for_an_OpenSearch_that_is_not_configured() =>
        Assert.Contains("embedded store", (await _workspace.RunAsync("check")).Success());

    [Fact]
    public async Task A_location_that_is_not_there_draws_one_warning()
    {
        _workspace.Write("logs/a.json", "{}");
        var script = _workspace.Write("jobs.sql", $"""
            CREATE TABLE good (n INT) USING json LOCATION '{_workspace.Root}/logs';
            CREATE TABLE other (n INT) USING json LOCATION '{_workspace.Root}/logs/*.log';
            CREATE TABLE t (n INT) USING json LOCATION '{_workspace.Root}/lgos';
            CREATE INDEX a ON t (n) WITH (auto_refresh = true);
            CREATE INDEX b ON t (n) WITH (auto_refresh = true);
            """);
        string[] settings = ["--set", $"flint.scripts={script}", "--set", $"flint.files.allowed-roots={_workspace.Root}/nope"];

        var check = await _workspace.RunAsync(["check", .. settings]);
        var once = await _workspace.RunAsync(["run", "--once", .. settings]);

        Assert.Equal((0, 0), (check.ExitCode, once.ExitCode));
        Assert.Equal(
            """
            warning: flint.files.allowed-roots names '/nope', which does not exist.
            warning: spark_catalog.default.other finds no files at '/logs/*.log'.
            warning: spark_catalog.default.t has no rows: '/lgos' does not exist.

            """,
            check.Error.Replace(_workspace.Root, ""));
        Assert.Single(once.Error.Split('\n'), line => line.Contains("lgos"));
    }

    [Fact]
    public async Task Check_passes_a_good_configuration_and_changes_nothing()
    {
        await using var proxy = await FaultProxy.StartAsync(search.Url);

        (await _workspace.RunAsync("check", "--config", WebLogs, "--set", $"flint.opensearch.url={proxy.Url}")).Success();

        Assert.False(Directory.Exists(_workspace.DataDirectory));
        Assert.DoesNotContain(proxy.Requests, request => request.Method is "PUT" or "DELETE" || request.IsBulk);
    }

    [Theory]
    [InlineData("check", "stauts", "auto_refresh", "line 5, column 19: flint.jobs.wrong: .*stauts")]
    [InlineData("run", "stauts", "auto_refresh", "line 5, column 19: flint.jobs.wrong: .*stauts")]
    [InlineData("run", "status", "auto_refesh", "line 3, column 13: flint.jobs.wrong: .*auto_refesh")]
    public async Task A_wrong_job_is_placed_in_the_file_and_nothing_is_created(
        string command, string column, string option, string error)
    {
        var config = _workspace.Write("flint.conf", $$"""
            include "{{WebLogs}}"
            flint.jobs.wrong {
              options { {{option}} = true }
              kind = materialized-view
              query = "SELECT {{column}} FROM access"
            }
            """);

        var outcome = await _workspace.RunAsync(command, "--config", config);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches($@"^error: .*flint.conf, {error}.*\n$", outcome.Error);
        Assert.Equal("", (await _workspace.RunAsync("sql", "--format", "jsonl", "-e", "SHOW TABLES")).Success());
    }

    [Fact]
    public async Task Check_fails_if_the_brokers_of_a_table_do_not_answer()
    {
        using var silent = new TcpListener(IPAddress.Loopback, 0);
        silent.Start();
        var script = _workspace.Write("orders.sql", $"""
            CREATE TABLE orders (id INT) USING kafka
            OPTIONS (kafka.bootstrap.servers '{silent.LocalEndpoint}', subscribe 'orders', kafkaConsumer.pollTimeoutMs '200')
            """);

        var outcome = await _workspace.RunAsync("check", "--set", $"flint.scripts={script}");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches($"^error: .*orders.sql.*{silent.LocalEndpoint}", outcome.Error);
    }

    [Fact]
    public async Task A_service_that_starts_before_OpenSearch_waits_for_it()
    {
        await using var proxy = await FaultProxy.StartAsync(search.Url);
        proxy.Choose = _ => ProxyFaults.Reset;
        string[] settings = ["--set", $"flint.opensearch.url={proxy.Url}", "--set", "flint.opensearch.retry.max-retries=0"];
        string[] impatient = [.. settings, "--set", "flint.statement-patience=1ms", "--config", WebLogs];
        var check = await _workspace.RunAsync(["check", .. impatient]);
        Assert.Equal(1, check.ExitCode);
        Assert.Contains("Cannot reach OpenSearch", check.Error);

        await using var service = _workspace.Serve(impatient);
        await Patiently.UntilAsync(() => service.Log.ToString().Contains("Cannot reach OpenSearch"));
        proxy.Heal();

        Assert.StartsWith("http://127.0.0.1:", await service.UrlAsync());
    }

    [Fact]
    public async Task A_damaged_journal_is_named_without_a_stack_trace()
    {
        _workspace.Write("data/journal.db", "not a database");

        var outcome = await _workspace.RunAsync("sql", "-e", "SELECT 1");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains(_workspace.DataDirectory, outcome.Error);
        Assert.DoesNotContain("   at ", outcome.Error);
    }

    [Theory]
    [InlineData("flint.http.port")]
    [InlineData("flint.store.port")]
    public async Task A_taken_port_is_named_with_its_key(string key)
    {
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        var outcome = await _workspace.RunAsync("run", "--set", $"{key}={((IPEndPoint)taken.LocalEndpoint).Port}");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches($@"^error: .*listen on .* --set {key}=N\.\n$", outcome.Error);
    }
}
