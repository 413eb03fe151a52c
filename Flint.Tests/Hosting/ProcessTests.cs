namespace Flint.Tests.Hosting;

public sealed class ProcessTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [SkippableFact]
    public async Task A_service_keeps_others_out_of_its_directory_and_ends_cleanly_on_SIGTERM()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        var example = Path.Combine(Workspace.Examples, "web-logs.conf");
        await using var service = new FlintProcess(_workspace, ["run", "--config", example, .. _workspace.SharedArguments]);
        var url = await service.UrlAsync();

        var refused = await _workspace.RunAsync("sql", "-e", "SELECT 1");
        var checkedBeside = await _workspace.RunAsync("check", "--config", example);
        var ended = await service.TerminateAsync();

        Assert.Equal(1, refused.ExitCode);
        Assert.Contains($"flint sql --server {url}", refused.Error);
        checkedBeside.Success();
        Assert.Equal("", ended.Success());
        Assert.All(ended.Error.TrimEnd().Split('\n'), line => Assert.Contains(" info: ", line));
        Assert.Contains("access", (await _workspace.RunAsync("sql", "-e", "SHOW TABLES")).Success());
    }

    [SkippableFact]
    public async Task The_store_runs_alone_until_SIGTERM()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        await using var store = new FlintProcess(_workspace, "store", "--port", "0", "--data-dir", _workspace.DataDirectory);

        (await _workspace.RunAsync("check", "--set", $"flint.opensearch.url={await store.UrlAsync()}")).Success();

        Assert.Equal("", (await store.TerminateAsync()).Success());
    }

    [Fact]
    public async Task A_bad_configuration_gives_one_line_and_exit_code_2()
    {
        _workspace.Write("flint.conf", "flint {\n  htpp.port = 1\n}");
        await using var run = new FlintProcess(_workspace, ["run", "--config", "flint.conf", .. _workspace.SharedArguments]);

        Assert.Equal(
            new Outcome(
                2, "", "error: flint.conf, line 2, column 3: Unknown key 'flint.htpp.port'. Did you mean 'flint.http.port'?\n"),
            await run.ExitAsync());
    }

    [SkippableFact]
    public async Task A_query_ends_quietly_when_its_reader_leaves()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows hides a closed pipe.");
        await using var query = new FlintProcess(
            _workspace, ["sql", "--format", "csv", "-e", "SELECT * FROM range(1000000000000)"], readsOneLine: true);

        Assert.Equal(new Outcome(1, "id", ""), await query.ExitAsync());
    }

    [Fact]
    public async Task The_demo_prints_its_view_and_leaves_nothing_behind()
    {
        await using var demo = new FlintProcess(
            _workspace, "demo", "--seconds", "1", "--set", "flint.http.port=0", "--set", "flint.store.port=0");

        var outcome = await demo.ExitAsync();

        Assert.Matches(
            @"^start +\| service +\| requests \| errors \| slowest_ms\n(?s:.*)checkout(?s:.*)\(12 rows\)\n$", outcome.Success());
        Assert.DoesNotMatch("warning: |error: |: 0 documents", outcome.Error);
        Assert.Empty(Directory.GetDirectories(_workspace.Root, "*flint*"));
    }

    [SkippableFact]
    public async Task SIGINT_cancels_a_statement_and_skips_those_after_it()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGINT.");
        const string Statements = """
            CREATE TABLE begun (n INT) USING json LOCATION 'begun';
            INSERT INTO begun VALUES (1);
            SELECT count(*) FROM range(1000000000000) WHERE id % 7 = 9;
            DROP TABLE begun
            """;
        await using var sql = new FlintProcess(_workspace, ["sql", "-e", Statements, .. _workspace.SharedArguments]);
        var folder = Path.Combine(_workspace.Root, "begun");
        await Patiently.UntilAsync(() => Directory.Exists(folder) && Directory.GetFiles(folder).Length > 0);

        var outcome = await sql.InterruptAsync();

        Assert.Equal(1, outcome.ExitCode);
        Assert.DoesNotContain("   at ", outcome.Error);
        Assert.Contains("begun", (await _workspace.RunAsync("sql", "-e", "SHOW TABLES")).Success());
    }

    [SkippableFact]
    public async Task With_OpenTelemetry_switched_off_the_metrics_say_so()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        _workspace.Variables["OTEL_SDK_DISABLED"] = "true";
        await using var service = new FlintProcess(_workspace, ["run", .. _workspace.SharedArguments]);
        using var http = new HttpClient();

        Assert.Matches("^# .*OTEL_SDK_DISABLED.*\n$", await http.GetStringAsync($"{await service.UrlAsync()}/metrics"));
        (await service.TerminateAsync()).Success();
    }
}
