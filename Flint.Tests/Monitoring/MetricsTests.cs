using System.Diagnostics.Metrics;
using System.Text;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Monitoring;

public sealed class MetricsTests
{
    private const string PerMinute = """
        CREATE MATERIALIZED VIEW minutes AS SELECT window.start, count(*) AS n FROM logs GROUP BY TUMBLE(time, '1 minute')
        WITH (auto_refresh = true, watermark_delay = '10 seconds', output_mode = 'update')
        """;

    [Fact]
    public async Task The_first_scrape_has_everything_since_the_start_and_a_dropped_index_leaves_the_next()
    {
        await using var service = await WatchedService.StartAsync();
        service.AddRows("a.json", 100, more: "{broken\n{\"status\":500}\n");
        service.Proxy.FailNext((_, _) => Task.FromResult(new ProxiedReply(429, "{}")), when: request => request.IsBulk);
        (await service.SqlAsync(PerMinute)).Success();
        var name = service.IndexName("minutes");
        await Patiently.UntilAsync(async () =>
            (await WatchedService.Http.GetStringAsync($"{service.Url}/v1/indexes/{name}")).Contains("\"rowsRead\":102,\"rowsP"));

        var metrics = await service.ScrapeAsync();

        var index = $"index=\"{name}\"";
        Assert.Equal(102, metrics[$"flint_rows_read_total{{{index}}}"]);
        Assert.Equal(100, metrics[$"flint_rows_processed_total{{{index}}}"]);
        Assert.Equal(1, metrics[$"flint_batches_total{{{index}}}"]);
        Assert.Equal(1, metrics[$"flint_documents_written_total{{{index}}}"]);
        Assert.Equal(1, metrics[$"flint_dead_letters_total{{{index},stage=\"undecodable\"}}"]);
        Assert.Equal(1, metrics[$"flint_dead_letters_total{{{index},stage=\"no_event_time\"}}"]);
        Assert.Equal(0, metrics[$"flint_dead_letters_total{{{index},stage=\"late\"}}"]);
        Assert.Equal(1709251220, metrics[$"flint_watermark_seconds{{{index}}}"]);
        Assert.Equal(1, metrics[$"flint_index_state{{{index},kind=\"mv\",state=\"refreshing\"}}"]);
        Assert.True(metrics[$"flint_state_size_bytes{{{index}}}"] > 0);
        Assert.Contains($"flint_lag_seconds{{{index}}}", metrics);
        Assert.Equal(1, metrics["flint_bulk_retries_total{}"]);
        Assert.Equal(1, metrics["flint_bulk_duration_seconds_count{}"]);

        var manual = await File.ReadAllTextAsync(Path.Combine(Workspace.Examples, "operating.md"));
        Assert.All(metrics.Keys, series => Assert.Contains(
            $"`{series.Split('{')[0].Replace("_bucket", "").Replace("_sum", "").Replace("_count", "")}`", manual));

        (await service.SqlAsync("DROP MATERIALIZED VIEW minutes")).Success();
        Assert.DoesNotContain((await service.ScrapeAsync()).Keys, series => series.Contains(name));
    }

    [Fact]
    public async Task A_name_stays_text_in_its_label()
    {
        await using var service = await WatchedService.StartAsync();
        service.AddRows("a.json", 3);

        (await service.SqlAsync("""CREATE MATERIALIZED VIEW `a"} \é東😀` AS SELECT status FROM logs""")).Success();

        Assert.Contains($$"""flint_batches_total{index="{{service.IndexName("")}}a\"} \\é東😀"}""", await service.ScrapeAsync());
    }

    [Fact]
    public async Task A_collector_gets_the_metrics_and_its_absence_is_logged_once()
    {
        await using var collector = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        collector.Choose = _ => (_, _) => Task.FromResult(new ProxiedReply(400, ""));
        await using var service = await WatchedService.StartAsync(
            $"flint.metrics.otlp.endpoint={collector.Url}",
            "flint.metrics.otlp.interval=200ms",
            "flint.metrics.otlp.headers.Authorization=Basic a%20b=",
            "flint.log-format=json");
        (await service.SqlAsync(PerMinute)).Success();
        await Patiently.UntilAsync(() => collector.Requests.Count >= 3);

        collector.Choose = _ => (_, _) => Task.FromResult(new ProxiedReply(200, ""));
        await Patiently.UntilAsync(() => service.Count("ExportRecovered") > 0
            && Encoding.UTF8.GetString(collector.Requests.Last().Bytes).Contains(service.IndexName("minutes")));

        var push = collector.Requests.Last();
        Assert.Equal(("/v1/metrics", "Basic a%20b="), (push.Target, push.Headers["Authorization"]));
        Assert.Contains("flint.rows.read", Encoding.UTF8.GetString(push.Bytes));
        Assert.Equal(service.Count("ExportRecovered"), service.Count("ExportFailing"));
        Assert.True(service.Count("ExportFailing") < 3, service.Log);
    }

    [Fact]
    public async Task A_single_run_pushes_before_it_exits_to_where_the_usual_variable_says()
    {
        await using var collector = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        collector.Choose = _ => (_, _) => Task.FromResult(new ProxiedReply(200, ""));
        using var workspace = new Workspace();
        workspace.Variables["OTEL_EXPORTER_OTLP_ENDPOINT"] = $"{collector.Url}otlp";

        (await workspace.RunAsync("run", "--once", "--config", Path.Combine(Workspace.Examples, "nightly-sales.conf"))).Success();

        Assert.Equal("/otlp/v1/metrics", collector.Requests.Last().Target);
        Assert.Contains("sales_by_city", Encoding.UTF8.GetString(collector.Requests.Last().Bytes));
    }

    [Fact]
    public async Task An_embedding_application_listens_to_the_meter()
    {
        await using var flint = await TestFlint.StartAsync();
        flint.Write("logs/a.json", """{"n":1}""", """{"n":2}""");
        await flint.SqlAsync("CREATE TABLE logs (n INT) USING JSON LOCATION '{dir}/logs'");
        await flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT n FROM logs");
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        var rows = new Dictionary<object, long>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument is { Meter.Name: "Flint.Streams", Name: "flint.rows.read" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((_, value, labels, _) => rows[labels[0].Value] = value);
        listener.Start();

        await TestFlint.EventuallyAsync(() =>
        {
            listener.RecordObservableInstruments();
            Assert.Equal(2, rows.GetValueOrDefault(flint.IndexName("v")));
            return Task.CompletedTask;
        });
    }
}
