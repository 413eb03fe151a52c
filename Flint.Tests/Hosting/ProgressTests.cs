using Flint.Host.Commands;
using Flint.Host.Hosting;
using Flint.Host.Shell.Progress;
using Flint.Streams;
using Flint.Tests.Monitoring;

namespace Flint.Tests.Hosting;

public sealed class ProgressTests
{
    [Fact]
    public void The_time_left_follows_the_recent_rate()
    {
        var pace = new RefreshPace(TimeSpan.Zero);

        Assert.Equal("10%, 20,000 rows, 10,000 rows/s, 18 s left", Describe(2, rows: 20_000, remaining: 900));
        Assert.Equal("50%, 100,000 rows, 10,000 rows/s, 10 s left", Describe(10, rows: 100_000, remaining: 500));
        Assert.Equal("60%, 120,000 rows, 400 rows/s, 3 min 20 s left", Describe(60, rows: 120_000, remaining: 400));
        Assert.Equal("200,000 rows read, 500 documents written, 10 documents/s", Describe(110, 200_000, 0, documents: 500));

        string Describe(int second, long rows, long remaining, long documents = 0) =>
            pace.Describe(new RefreshProgress(default, rows, documents, 1000, remaining), TimeSpan.FromSeconds(second));
    }

    [Theory]
    [InlineData(1, "20%, 20,000 documents, 10,000 documents/s, 8 s left", "90%, 90,000 documents, 10,000 documents/s, 1 s left")]
    [InlineData(4, "20%, 5,000 documents, 2,500 documents/s, 8 s left", "90%, 22,500 documents, 2,500 documents/s, 1 s left")]
    public void Where_reading_runs_ahead_the_time_left_follows_the_documents(int rowsPerDocument, string early, string late)
    {
        var pace = new RefreshPace(TimeSpan.Zero);

        Assert.DoesNotContain("left", Describe(1));
        Assert.Equal(early, Describe(2));
        Assert.Equal(late, Describe(9));

        // 100,000 rows take 10 seconds, and are read 5 seconds before they are written.
        string Describe(int second)
        {
            var read = Math.Min(100_000, (second + 5) * 10_000);
            var progress = new RefreshProgress(default, read, second * 10_000 / rowsPerDocument, 100_000, 100_000 - read);
            return pace.Describe(progress with { RowByRow = true }, TimeSpan.FromSeconds(second));
        }
    }

    [Fact]
    public async Task A_slow_refresh_on_a_server_prints_plain_lines_and_an_interrupt_cancels_only_it()
    {
        await using var service = await WatchedService.StartAsync();
        service.AddRows("a.json", 1000);
        (await service.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT status FROM logs")).Success();
        var released = new TaskCompletionSource<OpenSearch.ProxiedReply>(TaskCreationOptions.RunContinuationsAsynchronously);
        service.Proxy.Choose = request => request.IsBulk ? (_, _) => released.Task : null;

        using var interrupt = new CancellationTokenSource();
        var typed = $"REFRESH MATERIALIZED VIEW {service.Database}.v;\nSELECT 7 AS n;\n";
        var terminal = new Terminal(new StringReader(typed), new Transcript(), new Transcript())
        {
            Interactive = true,
            ListenForStop = () => new StopRequest(false, interrupt.IsCancellationRequested ? default : interrupt.Token),
        };
        var shell = Task.Run(() => FlintCommandLine.RunAsync(["sql", "--server", service.Url, "--format", "csv"], terminal));
        await Patiently.UntilAsync(() => $"{terminal.Error}".Contains($"{service.IndexName("v")}: 1,000 rows read"));
        await interrupt.CancelAsync();

        Assert.Equal((0, "n\n7\n"), (await shell.WaitAsync(Patiently.Limit), $"{terminal.Output}"));
        Assert.Contains("error: The statement was cancelled.", $"{terminal.Error}");
        Assert.DoesNotContain('\e', $"{terminal.Error}");
        await Patiently.UntilAsync(async () =>
            (await WatchedService.Http.GetStringAsync($"{service.Url}/v1/indexes")).Contains("\"state\":\"active\""));
        released.SetResult(null);
    }

    [Fact]
    public void On_a_terminal_one_line_is_drawn_again_within_its_width_and_then_erased()
    {
        using var drawn = new StringWriter();
        var terminal = new Terminal(TextReader.Null, TextWriter.Null, drawn) { Screen = new ScriptedScreen("") };

        using (var display = new ProgressDisplay(terminal))
        {
            display.Show("v", "5%", TimeSpan.Zero);
            display.Show("a_very_long_index_name", "50%", TimeSpan.Zero);
        }

        Assert.Equal("\r\e[Kv: 5%\r\r\e[K…ng_index_name: 50%\r\r\e[K", drawn.ToString());
    }
}
