using Flint.Sql.Errors;
using Flint.Tests.Service;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Indexes;

public enum Step
{
    CreateFull,
    CreateIncremental,
    CreateAuto,
    CreateScheduled,
    Replace,
    Refresh,
    RefreshFull,
    AlterToAuto,
    AlterToIncremental,
    Recover,
    Drop,
    Vacuum,
    AddFile,
    Restart,
    DeleteByHand,
}

/// <param name="CrashAt">The request to OpenSearch at which the service crashes, if the statement makes that many.</param>
public sealed record Move(Step Step, int? CrashAt, bool Applied);

/// <summary>
/// Random statements, crashes, restarts and hand-deleted indices, against a model that is too plain to be wrong.
/// </summary>
public sealed class LifecycleModel
{
    private const string View = "MATERIALIZED VIEW v AS SELECT n FROM t";

    private static readonly Gen<Move> Moves =
        from step in Gen.Elements(Enum.GetValues<Step>())
        from crashAt in Gen.Frequency((4, Gen.Constant<int?>(null)), (1, Gen.Choose(0, 14).Select(request => (int?)request)))
        from applied in Gen.Elements(true, false)
        select new Move(step, crashAt, applied);

    private enum Presence
    {
        Absent,
        Live,
        Dropped,
    }

    [Property(MaxTest = 20, Replay = "12,5")]
    public Property No_history_leads_to_a_state_that_ordinary_statements_cannot_leave()
    {
        var histories = Gen.Elements(Step.CreateFull, Step.CreateIncremental, Step.CreateAuto, Step.CreateScheduled)
            .Zip(Moves.ArrayOf(12), (first, rest) => rest.Prepend(new Move(first, null, false)).ToArray());
        return Prop.ForAll(histories.ToArbitrary(), async moves =>
        {
            await using var proxied = await ProxiedFlint.StartAsync();
            var flint = proxied.Flint;
            flint.Write("t/first.json", """{"n": 0}""");
            await flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");

            var presence = Presence.Absent;
            foreach (var (number, move) in moves.Index())
            {
                presence = await MakeAsync(proxied, move, number, presence);
            }

            await LeaveAsync(flint, presence);
        });
    }

    private static async Task<Presence> MakeAsync(ProxiedFlint proxied, Move move, int number, Presence before)
    {
        var flint = proxied.Flint;
        if (SqlOf(move.Step, flint) is not { } sql)
        {
            await (move.Step switch
            {
                Step.Restart => flint.RestartAsync(),
                Step.DeleteByHand => flint.DeleteIndexByHandAsync("v"),
                _ => Task.FromResult(flint.Write($"t/{number}.json", $$"""{"n": {{number}}}""")),
            });
            Assert.Equal(before, await ObserveAsync(flint));
            return before;
        }

        var (mustSucceed, after) = Expect(move.Step, before);
        try
        {
            var crashed = await proxied.CrashAtAsync(sql, move.CrashAt ?? int.MaxValue, move.Applied);
            var observed = await ObserveAsync(flint);
            Assert.NotEqual(false, crashed ? null : mustSucceed);
            Assert.Contains(observed, crashed ? [before, after] : new[] { after });
            return observed;
        }
        catch (FlintException refusal)
        {
            Assert.True(mustSucceed != true && refusal.Code != "INTERNAL_ERROR", $"{sql} from {before}: {refusal}");
            Assert.Equal(before, await ObserveAsync(flint));
            return before;
        }
    }

    /// <returns>Whether the step must succeed (null if that depends on the refresh mode), and what it then leaves.</returns>
    private static (bool? MustSucceed, Presence After) Expect(Step step, Presence before) => step switch
    {
        Step.Replace => (true, Presence.Live),
        <= Step.CreateScheduled => before == Presence.Absent ? (true, Presence.Live) : (false, before),
        Step.Drop => (before != Presence.Dropped, before == Presence.Absent ? before : Presence.Dropped),
        Step.Vacuum => before == Presence.Live ? (false, before) : (true, Presence.Absent),
        Step.Recover => (before == Presence.Dropped ? null : true, before),
        Step.RefreshFull => (before == Presence.Live, before),
        _ => (before == Presence.Live ? null : false, before),
    };

    private static string SqlOf(Step step, TestFlint flint) => step switch
    {
        Step.CreateFull => $"CREATE {View}",
        Step.CreateIncremental => $"CREATE {View} WITH (incremental_refresh = true, checkpoint_location = '{{dir}}/checkpoint')",
        Step.CreateAuto => $"CREATE {View} WITH (auto_refresh = true)",
        Step.CreateScheduled => $"CREATE {View} WITH (auto_refresh = true, scheduler_mode = 'external')",
        Step.Replace => $"CREATE OR REPLACE {View} WITH (incremental_refresh = true)",
        Step.Refresh => "REFRESH MATERIALIZED VIEW v",
        Step.RefreshFull => "REFRESH MATERIALIZED VIEW v FULL",
        Step.AlterToAuto => "ALTER MATERIALIZED VIEW v WITH (auto_refresh = true, incremental_refresh = false)",
        Step.AlterToIncremental => "ALTER MATERIALIZED VIEW v WITH (auto_refresh = false, incremental_refresh = true)",
        Step.Recover => $"RECOVER INDEX JOB {flint.IndexName("v")}",
        Step.Drop => "DROP MATERIALIZED VIEW v",
        Step.Vacuum => "VACUUM MATERIALIZED VIEW v",
        _ => null,
    };

    /// <summary>Waits for transient states to resolve themselves.</summary>
    private static async Task<Presence> ObserveAsync(TestFlint flint)
    {
        string state = null;
        await TestFlint.EventuallyAsync(async () =>
        {
            state = (await flint.Service.GetIndexesAsync()).SingleOrDefault()?.State;
            Assert.Contains(state, new[] { null, "active", "refreshing", "failed", "deleted" });
        });
        return state switch
        {
            null => Presence.Absent,
            "deleted" => Presence.Dropped,
            _ => Presence.Live,
        };
    }

    private static async Task LeaveAsync(TestFlint flint, Presence presence)
    {
        if (presence == Presence.Live)
        {
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v FULL");
            Assert.Equal(await flint.RowsAsync("SELECT n FROM t"), await flint.RowsAsync("SELECT n FROM v"));
            await flint.SqlAsync("DROP MATERIALIZED VIEW v");
        }

        await flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        Assert.Empty(await flint.PhysicalIndexesAsync("v"));
        Assert.Empty(await flint.RowsAsync("SHOW FLINT INDEXES"));

        await flint.SqlAsync(SqlOf(Step.CreateIncremental, flint));
        await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        Assert.Equal(await flint.RowsAsync("SELECT n FROM t"), await flint.RowsAsync("SELECT n FROM v"));
    }
}
