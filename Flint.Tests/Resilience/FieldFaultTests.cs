using Flint.Checkpoint.Batches;
using Flint.Tests.Indexes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;

namespace Flint.Tests.Resilience;

/// <summary>Faults around the sink that users of similar systems have reported, each from statement to index.</summary>
public sealed class FieldFaultTests : IAsyncLifetime
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";
    private const string Incremental = "incremental_refresh = true, max_bad_row_ratio = 1";

    private ProxiedFlint _proxied;

    private TestFlint Flint => _proxied.Flint;

    private FaultProxy Proxy => _proxied.Proxy;

    public async Task InitializeAsync() =>
        _proxied = await ProxiedFlint.StartAsync(options => options with { MonitorInterval = TimeSpan.FromMilliseconds(200) });

    public async Task DisposeAsync() => await _proxied.DisposeAsync();

    [Fact]
    public async Task A_crash_between_a_bulk_write_and_its_checkpoint_doubles_nothing_without_an_id_option()
    {
        await Flint.CreateViewAsync(Incremental);
        Flint.Deliver(2, 2, 2, 3);

        Assert.True(await _proxied.CrashAtAsync(Refresh, request: 0, applied: true, request => request.IsBulk));
        await Flint.SqlAsync(Refresh);

        Assert.Equal(new[] { 1, 2, 2, 2, 3 }, await Flint.NumbersAsync());
        Assert.Equal(5, (await Flint.StatusAsync("v")).Counters.RowsRead);
    }

    [Fact]
    public async Task A_good_and_an_unmappable_row_in_a_retried_request_give_one_document_and_one_dead_letter()
    {
        await CreateOverAsync("""index_mappings = '{"properties": {"v": {"type": "integer"}}}'""", "5", "five");
        Proxy.FailNext(ProxyFaults.LoseReply, times: 3);

        await Flint.SqlAsync(Refresh);

        await AssertOneOfEachAsync("""{"v":"5"}""", "five");
    }

    [Theory]
    [InlineData(401)]
    [InlineData(404)]
    public async Task A_job_outlasts_a_gateway_that_refuses_every_request_for_a_while(int status)
    {
        await Flint.CreateViewAsync("auto_refresh = true");
        await Flint.HoldsEventuallyAsync(1);

        Proxy.Choose = _ => ProxyFaults.Status(status);
        await TestFlint.EventuallyAsync(async () => Assert.Contains($"{status}", (await Flint.StatusAsync("v")).LastError));
        Proxy.Heal();
        Flint.Deliver(2);

        await Flint.HoldsEventuallyAsync(1, 2);
    }

    [Fact]
    public async Task An_item_that_fails_with_status_400_and_an_unknown_error_is_a_dead_letter()
    {
        await CreateOverAsync("output_mode = 'append'", "good", "odd");
        Proxy.FailNext(ProxyFaults.Items(action => action.Lines.Contains("odd") ? 400 : null, "never_seen_exception"));

        await Flint.SqlAsync(Refresh);

        await AssertOneOfEachAsync("""{"v":"good"}""", "never_seen_exception");
    }

    [Fact]
    public async Task A_document_above_the_servers_request_limit_is_a_dead_letter_and_the_rest_proceed()
    {
        await CreateOverAsync("output_mode = 'append'", new string('x', 5000), "small");
        Proxy.Choose = request => request.IsBulk && request.Body.Length > 4000 ? ProxyFaults.Status(413) : null;

        await Flint.SqlAsync(Refresh);

        await AssertOneOfEachAsync("""{"v":"small"}""", "request limit");
    }

    [Fact]
    public async Task An_id_that_is_too_long_is_a_dead_letter_and_the_rest_proceed()
    {
        await CreateOverAsync("id_expression = 'v'", new string('x', 513), "short");

        await Flint.SqlAsync(Refresh);

        await AssertOneOfEachAsync("""{"v":"short"}""", "512");
    }

    [Theory]
    [InlineData(403, "FORBIDDEN/5/index read-only")]
    [InlineData(429, "disk usage exceeded flood-stage watermark")]
    [InlineData(null, "Cannot reach OpenSearch")]
    public async Task A_read_only_or_absent_target_shows_in_the_status_and_the_job_resumes_unaided(int? status, string cause)
    {
        await Flint.CreateViewAsync("auto_refresh = true");
        await Flint.HoldsEventuallyAsync(1);

        Proxy.Choose = request => status is null ? ProxyFaults.Reset
            : request.IsBulk ? ProxyFaults.Items(_ => status, "cluster_block_exception", cause)
            : null;
        Flint.Deliver(2);
        await TestFlint.EventuallyAsync(async () => Assert.Contains(cause, (await Flint.StatusAsync("v")).LastError));
        Proxy.Heal();

        await Flint.HoldsEventuallyAsync(1, 2);
        Assert.Equal(0, (await Flint.StatusAsync("v")).Counters.DeadLetters);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_index_deleted_by_hand_during_a_run_says_so_and_can_be_rebuilt_or_dropped(bool rebuilds)
    {
        await Flint.CreateViewAsync("auto_refresh = true");
        await Flint.HoldsEventuallyAsync(1);

        await Flint.DeleteIndexByHandAsync("v");
        Flint.Deliver(2);
        await TestFlint.EventuallyAsync(
            async () => Assert.Contains("is gone from OpenSearch", (await Flint.StatusAsync("v")).LastError));
        Assert.Empty(await Flint.PhysicalIndexesAsync("v"));

        if (rebuilds)
        {
            await Flint.SqlAsync($"RECOVER INDEX JOB {Flint.IndexName("v")}");
            await Flint.HoldsEventuallyAsync(1, 2);
        }
        else
        {
            await RemoveAsync();
            Assert.Empty(await Flint.Service.GetIndexesAsync());
        }
    }

    [Fact]
    public async Task A_bulk_request_held_up_until_after_drop_and_vacuum_does_not_bring_the_index_back()
    {
        TaskCompletionSource release = new(), delivered = new();
        Proxy.FailNext(ProxyFaults.HoldUntil(release.Task, delivered));
        await Flint.CreateViewAsync("auto_refresh = true");
        await TestFlint.EventuallyAsync(async () =>
        {
            Assert.Contains(Proxy.Requests, request => request.IsBulk);
            Assert.StartsWith("Stalled", (await Flint.StatusAsync("v")).Activity);
        });

        await RemoveAsync();
        release.SetResult();
        await delivered.Task;

        var (_, found) = await Flint.OpenSearchAsync(HttpMethod.Get, $"*{Flint.Database}*/_alias?expand_wildcards=all");
        Assert.Empty(found.AsObject());
    }

    [Fact]
    public async Task A_second_index_cannot_share_a_checkpoint_and_one_created_again_reads_from_the_start()
    {
        const string Options = "incremental_refresh = true, checkpoint_location = '{dir}/checkpoint'";
        await Flint.CreateViewAsync(Options);
        await Flint.SqlAsync(Refresh);

        var refusal = await Flint.RefusalAsync($"CREATE MATERIALIZED VIEW w AS SELECT n FROM t WITH ({Options})");
        Assert.Equal("CHECKPOINT_IN_USE", refusal.Code);

        await RemoveAsync();
        await Flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH ({Options})");
        await Flint.SqlAsync(Refresh);
        Assert.Equal(new[] { 1 }, await Flint.NumbersAsync());
    }

    private async Task CreateOverAsync(string options, params string[] values)
    {
        Flint.Write("t/1.json", values.Select(value => $$"""{"v": "{{value}}"}"""));
        await Flint.SqlAsync("CREATE TABLE t (v STRING) USING json LOCATION '{dir}/t'");
        await Flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS SELECT v FROM t WITH ({Incremental}, {options})");
    }

    private async Task AssertOneOfEachAsync(string document, string reason)
    {
        Assert.Equal(document, Assert.Single(await Flint.DocumentsAsync("v")).Value);
        var letter = Assert.Single(await Flint.Service.GetDeadLettersAsync(Flint.IndexName("v"), 10));
        Assert.Equal(DeadLetterStage.Rejected, letter.Stage);
        Assert.Contains(reason, letter.Reason);
        Assert.Equal(1, (await Flint.StatusAsync("v")).Counters.DeadLetters);
    }

    private async Task RemoveAsync()
    {
        await Flint.SqlAsync("DROP MATERIALIZED VIEW v");
        await Flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
    }
}
