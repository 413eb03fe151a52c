using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Microsoft.Data.Sqlite;

namespace Flint.Tests.Monitoring;

/// <summary>What the probes, the metrics and the log say while something is wrong.</summary>
public sealed class FaultReportTests
{
    private const string Ready = """200 {"status":"ready"}""";
    private const string Copy = "CREATE MATERIALIZED VIEW v AS SELECT status FROM logs WITH (auto_refresh = true)";

    [Fact]
    public async Task An_outage_is_logged_when_it_begins_and_when_it_ends_and_nothing_else_is()
    {
        await using var service = await WatchedService.StartAsync("flint.log-format=json");
        var index = $"{{index=\"{service.IndexName("v")}\"}}";
        service.AddRows("a.json", 5);
        (await service.SqlAsync(Copy)).Success();
        await UntilAsync(service, $"flint_rows_read_total{index}", 5);
        Assert.Equal(["Ready"], service.Events.Select(line => line.GetProperty("event").GetString()));

        service.Proxy.Choose = _ => ProxyFaults.Reset;
        service.AddRows("b.json", 5);
        await UntilAsync(service, $"flint_retries_total{index}", 3);
        Assert.Equal(1, (await service.ScrapeAsync())[$"flint_index_faulted{index}"]);
        await Patiently.UntilAsync(async () => await service.ReadinessAsync() == """503 ["opensearch"]""");
        Assert.StartsWith("503", await service.ReadinessAsync());

        service.Proxy.Heal();
        await UntilAsync(service, $"flint_rows_read_total{index}", 10);
        await Patiently.UntilAsync(async () => await service.ReadinessAsync() == Ready && service.Count("IndexRecovered") > 0);

        var waiting = Assert.Single(service.Events, line => line.GetProperty("event").ValueEquals("IndexWaiting"));
        Assert.Equal(("warning", service.IndexName("v")), ($"{waiting.GetProperty("level")}", $"{waiting.GetProperty("index")}"));
        Assert.Equal(1, service.Count("IndexRecovered"));
        Assert.Single(service.Events, line => line.GetProperty("message").ValueEquals("The opensearch probe passes again."));
        Assert.Equal(service.Count("NotReady"), service.Count("ReadyAgain"));
    }

    [Fact]
    public async Task A_folder_that_vanishes_is_in_the_status_and_is_logged_once()
    {
        await using var service = await WatchedService.StartAsync("flint.log-format=json");
        var index = service.IndexName("v");
        service.AddRows("a.json", 5);
        (await service.SqlAsync(Copy)).Success();
        await UntilAsync(service, $"flint_rows_read_total{{index=\"{index}\"}}", 5);
        var folder = Path.Combine(service.Workspace.Root, "logs");

        Directory.Move(folder, $"{folder}.away");
        await Patiently.UntilAsync(async () => service.Count("LocationGone") > 0
            && (await WatchedService.Http.GetStringAsync($"{service.Url}/v1/indexes/{index}")).Contains("Its input is gone"));
        Directory.Move($"{folder}.away", folder);

        await Patiently.UntilAsync(() => service.Count("LocationBack") > 0);
        Assert.Equal((1, 1), (service.Count("LocationGone"), service.Count("LocationBack")));
    }

    [Fact]
    public async Task An_OpenSearch_that_never_answers_does_not_hold_up_the_probe()
    {
        await using var service = await WatchedService.StartAsync();
        var released = new TaskCompletionSource<ProxiedReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        service.Proxy.Choose = _ => (_, _) => released.Task;

        Assert.Contains("opensearch", await service.ReadinessAsync());

        released.SetResult(null);
    }

    [Fact]
    public async Task A_locked_journal_is_blamed_and_a_scrape_keeps_the_counts()
    {
        await using var service = await WatchedService.StartAsync();
        var index = $"{{index=\"{service.IndexName("v")}\"}}";
        service.AddRows("a.json", 5);
        (await service.SqlAsync(Copy)).Success();
        await UntilAsync(service, $"flint_rows_read_total{index}", 5);

        var journal = Path.Combine(service.Workspace.DataDirectory, "journal.db");
        await using (var intruder = new SqliteConnection($"Data Source={journal};Pooling=False"))
        {
            await intruder.OpenAsync();
            await using var writing = intruder.BeginTransaction(deferred: false);
            service.AddRows("b.json", 5);

            Assert.Contains("journal", await service.ReadinessAsync());
            await UntilAsync(service, $"flint_index_faulted{index}", 1);
            Assert.Equal(5, (await service.ScrapeAsync())[$"flint_rows_read_total{index}"]);
        }

        await UntilAsync(service, $"flint_rows_read_total{index}", 10);
        await Patiently.UntilAsync(async () => await service.ReadinessAsync() == Ready);
        Assert.DoesNotContain("   at ", service.Log);
    }

    private static Task UntilAsync(WatchedService service, string series, double least) =>
        Patiently.UntilAsync(async () => (await service.ScrapeAsync()).GetValueOrDefault(series) >= least);
}
