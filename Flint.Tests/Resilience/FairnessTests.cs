using Flint.Engine;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Resilience;

public sealed class FairnessTests
{
    [Theory]
    [InlineData(429)]
    [InlineData(400)]
    [InlineData(null)]
    public async Task Jobs_that_are_refused_or_hang_hold_no_other_back(int? status)
    {
        await using var proxied = await ProxiedFlint.StartAsync();
        var (flint, proxy) = proxied;
        var release = new TaskCompletionSource();
        var fault = status is null ? ProxyFaults.HoldUntil(release.Task) : ProxyFaults.Status(status.Value);
        proxy.Choose = request => request.IsBulk && request.Target.Contains("_stuck") ? fault : null;
        flint.Write("many/1.json", Enumerable.Repeat("""{"n": 1}""", 100));
        await flint.SqlAsync("CREATE TABLE many (n INT) USING json LOCATION '{dir}/many'");
        for (var job = 0; job < 4; job++)
        {
            await flint.SqlAsync($"CREATE MATERIALIZED VIEW stuck{job} AS SELECT n FROM many WITH (auto_refresh = true)");
        }

        await flint.CreateViewAsync("auto_refresh = true");
        flint.Deliver(2);

        await flint.HoldsEventuallyAsync(1, 2);
        Assert.Empty(await flint.DocumentsAsync("stuck0"));
        release.SetResult();
    }

    [Fact]
    public async Task A_job_goes_on_beside_one_that_never_ends_and_beside_endless_queries()
    {
        const string Endless = "SELECT sum(a.id * b.id % 7) AS n FROM range(3000000) a CROSS JOIN range(3000000) b";
        await using var flint = await TestFlint.StartAsync();
        await flint.CreateViewAsync("auto_refresh = true");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW heavy AS {Endless}");
        using var stop = new CancellationTokenSource();
        Task[] heavy = [flint.SqlAsync("REFRESH MATERIALIZED VIEW heavy", stop.Token), flint.SqlAsync(Endless, stop.Token)];
        await TestFlint.EventuallyAsync(async () => Assert.Contains("batch", (await flint.StatusAsync("heavy")).Activity));

        flint.Deliver(2);
        await flint.HoldsEventuallyAsync(1, 2);

        Assert.DoesNotContain(heavy, work => work.IsCompleted);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(heavy));
    }

    [Fact]
    public async Task Under_a_shared_ceiling_an_index_waits_for_one_request_of_each_other_and_not_for_all()
    {
        await using var proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        proxy.Choose = _ => ProxyFaults.Status(200);
        using var client = new OpenSearchClient(
            new OpenSearchOptions { Url = proxy.Url, RateLimit = new RateLimitOptions { RequestsPerSecond = 5 } });
        using var stop = new CancellationTokenSource();
        var busy = Enumerable.Range(0, 1000).Select(_ => client.BulkAsync("busy", "", "\n"u8.ToArray(), stop.Token)).ToList();

        await client.BulkAsync("quiet", "", "\n"u8.ToArray(), default).WaitAsync(Patiently.Limit);

        Assert.Contains(busy, request => !request.IsCompleted);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(busy));
    }

    [Fact]
    public void Running_out_of_memory_is_a_passing_fault_while_others_hold_some()
    {
        using var engine = new QueryEngine(new EngineOptions { MemoryLimitBytes = 16 << 20 });

        using (engine.OpenSession())
        {
            Assert.Equal((ErrorKind.Unavailable, "OUT_OF_MEMORY"), Exhaust(engine));
        }

        Assert.Equal((ErrorKind.Failed, "OUT_OF_MEMORY"), Exhaust(engine));
    }

    private static (ErrorKind, string) Exhaust(QueryEngine engine)
    {
        using var session = engine.OpenSession();
        var fault = Assert.Throws<FlintException>(() => session.Execute("SELECT list(range) FROM range(20000000)"));
        return (fault.Kind, fault.Code);
    }
}
