using Flint.Sql.Errors;
using Flint.Streams.Batches.Spreading;
using Flint.Tests.Service;

namespace Flint.Tests.Spreading;

/// <summary>Whatever a worker does or fails to do costs only time.</summary>
public sealed class WorkerFaultTests(SharedTwins shared) : IClassFixture<SharedTwins>
{
    private const string Table = "(id INT, n INT) USING csv LOCATION '{dir}/t'";
    private const string Latest = "SELECT * FROM t WITH (incremental_refresh = true, id_expression = 'id')";
    private const string Sums =
        "SELECT id, sum(n) AS n FROM t GROUP BY id WITH (incremental_refresh = true, output_mode = 'update')";

    private static IEnumerable<string> Rows(int from, int count) => Enumerable.Range(from, count).Select(n => $"{n % 5},{n}");

    [Theory]
    [InlineData(Latest)]
    [InlineData(Sums)]
    public async Task Workers_that_die_or_are_unfit_lose_their_shares_to_the_others(string view)
    {
        var twins = await CreateAsync(await shared.InNewDatabaseAsync(), view);
        var mishaps = twins.Nodes.Mishaps;
        mishaps["dies"] = async (request, run, cancellation) =>
        {
            await run(request, cancellation);
            throw new FlintException(ErrorKind.Unavailable, "NODE_LOST", "It is gone.");
        };
        mishaps["older"] = (request, run, cancellation) => run(request with { Release = "0.0.1" }, cancellation);
        mishaps["redefined"] = (request, run, cancellation) => run(request with { Meaning = "other" }, cancellation);
        mishaps["unshared"] = (request, run, cancellation) =>
            run(request with { Plan = request.Plan with { Name = "absent" } }, cancellation);

        await twins.RefreshAsync("dies", "older", "redefined", "unshared", "sound");

        Assert.Collection(
            (await twins.StatusAsync()).Spread.Nodes.Select(node => node.Fault),
            fault => Assert.Contains("contact with it was lost", fault),
            fault => Assert.Contains("runs 0.0.1", fault),
            fault => Assert.Contains("another definition", fault),
            fault => Assert.Contains("checkpoint folder", fault),
            Assert.Null,
            Assert.Null);
        Assert.Empty(twins.FindShareFiles());
    }

    [Fact]
    public async Task A_worker_does_not_take_another_file_at_the_same_path_although_it_has_the_same_fingerprint()
    {
        var twins = await shared.InNewDatabaseAsync();
        var margin = Enumerable.Repeat("1,0", 20_000).ToList();
        twins.Flint.Write("t/1.csv", [.. margin, "2,5", .. margin]);
        await twins.CreateAsync(Table, Sums);
        await twins.RefreshAloneAsync();
        twins.Nodes.Mishaps["worker"] = (request, run, cancellation) =>
        {
            twins.Flint.Write("t/1.csv", [.. margin, "2,6", .. margin]);
            return run(request, cancellation);
        };

        await twins.RefreshSharedAsync(["worker"]);

        await twins.AssertEqualAsync();
        var worker = (await twins.StatusAsync()).Spread.Nodes[0];
        Assert.Equal(0, worker.Done);
        Assert.Contains("does not see the input", worker.Fault);
    }

    [Theory]
    [InlineData(Latest)]
    [InlineData(Sums)]
    public async Task A_worker_that_hangs_is_overtaken_and_its_late_work_changes_nothing(string view)
    {
        await using var twins = await Twins.StartAsync(
            options => options with { Spread = options.Spread with { Patience = TimeSpan.FromMilliseconds(1) } });
        await CreateAsync(twins, view);
        Func<Task> wake = null;
        twins.Nodes.Mishaps["hangs"] = (request, run, cancellation) =>
        {
            // It has read the plan before it hangs, and it never hears of the cancellation.
            var planFile = Assert.Single(twins.FindShareFiles());
            var plan = File.ReadAllBytes(planFile);
            wake = async () =>
            {
                await File.WriteAllBytesAsync(planFile, plan);
                await run(request, CancellationToken.None);
            };
            return HangAsync(cancellation);
        };
        await twins.RefreshAsync("hangs");
        Assert.Contains("too long", (await twins.StatusAsync()).Spread.Nodes[0].Fault);
        twins.Flint.Write("t/2.csv", Rows(100, 5));
        await twins.RefreshAsync();

        await wake();

        await twins.AssertEqualAsync();
        twins.Flint.Write("t/3.csv", Rows(200, 1));
        await twins.RefreshAsync();
        Assert.Empty(twins.FindShareFiles());
    }

    [Theory]
    [InlineData("SELECT * FROM t WHERE rand() < 0.5")]
    [InlineData("SELECT * FROM t WITH (id_expression = 'uuid()')")]
    [InlineData("SELECT * FROM t LIMIT 3")]
    [InlineData("SELECT id, collect_list(n) AS ns FROM t GROUP BY id")]
    public async Task A_query_whose_shares_could_not_be_repeated_or_added_up_is_not_spread(string view)
    {
        var twins = await CreateAsync(await shared.InNewDatabaseAsync(), view);

        await twins.RefreshSharedAsync(["worker"]);

        var status = await twins.StatusAsync();
        Assert.Equal((1, null), (status.Counters.Batches, status.Spread));
    }

    [Fact]
    public async Task A_worker_takes_no_more_shares_than_it_is_allowed()
    {
        await using var twins = await Twins.StartAsync(
            options => options with { Spread = options.Spread with { MaxShares = 0 } });
        await CreateAsync(twins, Latest);

        await twins.RefreshAsync("worker");

        var spread = (await twins.StatusAsync()).Spread;
        Assert.Equal([new("worker", 0, null), new("owner", spread.Shares, null)], spread.Nodes);
    }

    [Theory]
    [InlineData(Latest)]
    [InlineData(Sums)]
    public async Task Cancelling_reaches_the_workers_and_the_replay_may_be_cut_otherwise(string view)
    {
        var twins = await CreateAsync(await shared.InNewDatabaseAsync(), view);
        var told = Hang(twins, "hangs");
        using var caller = new CancellationTokenSource();
        var refresh = twins.RefreshSharedAsync(["hangs"], caller.Token);
        await TestFlint.EventuallyAsync(async () =>
            Assert.Equal("Running batch 1, spread over 2 nodes: 7 of 8 shares are done.", (await twins.StatusAsync()).Activity));

        await caller.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => refresh);
        await told;
        await TestFlint.EventuallyAsync(async () => Assert.NotEqual("refreshing", (await twins.StatusAsync()).State));
        Assert.Empty(twins.FindShareFiles());
        await twins.RefreshAloneAsync();
        await twins.RefreshSharedAsync(view == Latest ? Twins.Workers(2) : []);
        await twins.AssertEqualAsync();
    }

    [Fact]
    public async Task Dropping_the_index_reaches_the_workers()
    {
        var twins = await CreateAsync(await shared.InNewDatabaseAsync(), Latest);
        var told = Hang(twins, "hangs");
        var refresh = twins.RefreshSharedAsync(["hangs"]);
        await TestFlint.EventuallyAsync(async () => Assert.Contains("7 of 8", (await twins.StatusAsync()).Activity));

        await twins.Flint.SqlAsync($"DROP {twins.SharedName}");

        await told;
        await Assert.ThrowsAnyAsync<FlintException>(() => refresh);
        Assert.Empty(twins.FindShareFiles());
    }

    [Theory]
    [InlineData("OPTIONS (mode 'FAILFAST')", "x,y")]
    [InlineData("", "\"")]
    public async Task A_batch_that_fails_does_so_with_the_error_of_no_cut(string options, string badLine)
    {
        var twins = await shared.InNewDatabaseAsync();
        twins.Flint.Write("t/1.json", [.. Enumerable.Repeat("""{"id":1}""", 400), .. Enumerable.Repeat(badLine, 700)]);
        await twins.CreateAsync($"(id INT) USING json {options} LOCATION '{{dir}}/t'", Latest);

        var alone = await Assert.ThrowsAnyAsync<FlintException>(twins.RefreshAloneAsync);
        var spread = await Assert.ThrowsAnyAsync<FlintException>(() => twins.RefreshSharedAsync(["worker"]));

        Assert.Equal((alone.Code, alone.Message), (spread.Code, spread.Message));
        Assert.NotNull((await twins.StatusAsync()).Spread);
    }

    private static async Task<Twins> CreateAsync(Twins twins, string view)
    {
        twins.Flint.Write("t/1.csv", Rows(0, 60));
        await twins.CreateAsync(Table, view);
        return twins;
    }

    /// <returns>Ends when the node's share is cancelled.</returns>
    private static Task Hang(Twins twins, string node)
    {
        var told = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        twins.Nodes.Mishaps[node] = (_, _, cancellation) =>
        {
            cancellation.Register(told.SetResult);
            return HangAsync(cancellation);
        };
        return told.Task.WaitAsync(TimeSpan.FromMinutes(3));
    }

    private static Task<ShareReply> HangAsync(CancellationToken cancellation) =>
        new TaskCompletionSource<ShareReply>().Task.WaitAsync(cancellation);
}
