using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Engine.Results;
using Flint.Sql.Incremental;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>
/// Streaming aggregates. One pass reduces the batch to partials. Those are merged with the stored ones for the groups that
/// get a document, and are then stored themselves. Nothing stays in memory between batches.
/// </summary>
internal sealed class AggregateEvaluator(AggregatePlan plan, BatchWork work)
{
    /// <summary>The temporary table of this batch's partials.</summary>
    public const string Partials = "batch_partials";

    private readonly AggregateState _state = new(plan, work);
    private readonly GroupDocuments _documents = new(plan, work);
    private readonly OutputMode _mode = work.Build.Definition.Options.OutputMode;

    private string Fresh => $"SELECT {plan.StateColumns} FROM {Partials} WHERE _aside IS NULL";

    /// <summary>Event times beyond it do not move the watermark.</summary>
    private long Horizon => Watermarks.Micros(work.Plan.Now) + Watermarks.Micros(work.Build.Definition.Options.MaxClockSkew);

    /// <summary>Whether windows close, and so rows can be late.</summary>
    public static bool FollowsWatermark(IndexPlan plan, OutputMode mode) =>
        plan is AggregatePlan { Windowed: true } && mode != OutputMode.Complete;

    public Evaluated Run()
    {
        var newest = Reduce();
        var census = TakeCensus();
        return WriteAndStore(newest, census) with { Late = census.Late, Timeless = census.Timeless };
    }

    /// <summary>For one share of a batch: gives its partials as a file, and writes nothing.</summary>
    public Evaluated Contribute()
    {
        var newest = Reduce().BySplit;
        var census = TakeCensus();

        // The times travel as rows that are set aside, which no group is made of.
        var times = $"SELECT unnest([{string.Join(", ", newest.Keys)}]::INTEGER[]) AS _split, " +
            $"unnest([{string.Join(", ", newest.Values)}]::BIGINT[]) AS _newest, 0::BIGINT AS _aside";
        var path = work.Scratch.NewPath();
        var rows = work.Session.WriteParquet($"FROM {Partials} UNION ALL BY NAME {times}", path, work.Cancellation);
        return Evaluated.Stateless with
        {
            Added = new NewState(path, rows, null, null),
            Late = census.Late,
            Timeless = census.Timeless,
        };
    }

    /// <summary>Ends a batch from the files of all its shares, which have accounted for their rows.</summary>
    public Evaluated Conclude(IReadOnlyList<string> contributions)
    {
        const string Shared = "shared_partials";
        work.Session.BindParquet(Shared, contributions);
        var merged = plan.Merge($"(FROM {Shared} WHERE _aside IS NULL)");
        new GroupPasses(plan, work).Fill(Partials, $"SELECT *, NULL::BIGINT AS _aside FROM ({merged})");

        var newest = new NewestTimes(Horizon);
        ForEachRow(
            $"SELECT _split, _newest FROM {Shared} WHERE _newest IS NOT NULL",
            (rows, row) => newest.Note((int)rows.GetInt64(0, row), rows.GetInt64(1, row)));
        return WriteAndStore(newest, TakeCensus($"(FROM {Shared} WHERE _newest IS NULL)"));
    }

    private NewestTimes Reduce()
    {
        var newest = new NewestTimes(Horizon);
        using var tap = work.Session.Tap(newest.Take);
        var bySplit = work.Input.Splits.Any(split => split.Partition != Watermarks.Shared);
        var partials = plan.Partials(work.Progress.Time.Watermark, Horizon, FollowsWatermark(plan, _mode) ? Observe : null);
        new GroupPasses(plan, work).Fill(Partials, partials);
        return newest;

        string Observe(string time, string split) => tap.Aggregate(bySplit ? $"{time}, {split}" : time);
    }

    private PartialsCensus TakeCensus(string partials = Partials) =>
        plan.Windowed ? PartialsCensus.Of(partials, work.Session, work.Cancellation) : new PartialsCensus();

    private Evaluated WriteAndStore(NewestTimes newest, PartialsCensus census)
    {
        var before = work.Progress.Time.Watermark;
        var (time, ahead) = FollowsWatermark(plan, _mode) ? (MoveEventTime(newest), census.Ahead) : (work.Progress.Time, 0);
        if (_mode == OutputMode.Append)
        {
            WriteClosedWindows(before, time.Watermark);
        }
        else
        {
            WriteChangedGroups(census.WindowEnds);
        }

        var (kept, added) = _state.Add(Fresh, census.WindowEnds, time.Watermark);
        return new Evaluated(time, kept, added) { AheadOfClock = ahead, FailedGroups = _documents.Failed };
    }

    private StreamTime MoveEventTime(NewestTimes newest)
    {
        var time = work.Input.Splits.Aggregate(
            work.Progress.Time, (before, split) => Watermarks.NoteRead(before, split.Partition, work.Plan.Now));
        foreach (var (split, micros) in newest.BySplit)
        {
            time = Watermarks.Observe(
                time, split == NewestTimes.AnySplit ? Watermarks.Shared : work.Input.Splits[split].Partition, micros);
        }

        if (work.Plan.EndsListing)
        {
            var delay = work.Build.Definition.Options.WatermarkDelay ?? TimeSpan.Zero;
            time = Watermarks.Advance(time, work.Plan.ActivePartitions, delay, work.Plan.Now);
        }

        if (work.Plan.Idle)
        {
            time = Watermarks.RaiseTo(time, _state.LastEndUpTo(Watermarks.Micros(work.Plan.Now) + plan.WindowMicros));
        }

        return work.FinalTime ?? time;
    }

    private void WriteClosedWindows(long? before, long? watermark)
    {
        if (watermark is not { } closing || watermark == before)
        {
            return;
        }

        var closed = PartialsOf(file => file.FirstEnd <= closing, $"_wend <= {AggregateState.Timestamp(closing)}");

        // An id expression may give groups of different windows one id, and those must meet in one query.
        var storedRows = work.Progress.State.Where(file => file.FirstEnd <= closing).Sum(file => file.Rows);
        if (plan.HasId || storedRows <= WindowRange.RowsAtOnce)
        {
            _documents.Write(closed);
            return;
        }

        foreach (var range in WindowRange.Cut(_state.CountByWindow(closed)))
        {
            _documents.Write(PartialsOf(range.Overlaps, range.Condition));
        }
    }

    private string PartialsOf(Func<StateFile, bool> files, string condition) =>
        $"(SELECT * FROM ({_state.Read(files)} UNION ALL {Fresh}) WHERE {condition})";

    private void WriteChangedGroups(SortedSet<long> freshEnds)
    {
        var stored = _state.Read(MayHoldGroupsOf(freshEnds));
        if (!plan.Ranked && plan.Keys.Count > 0)
        {
            var sameGroup = string.Join(
                " AND ", plan.Keys.Select((_, key) => $"stored.k{key} IS NOT DISTINCT FROM fresh.k{key}"));
            stored = $"SELECT stored.* FROM ({stored}) stored SEMI JOIN ({Fresh}) fresh ON {sameGroup}";
        }

        work.Session.Execute($"CREATE OR REPLACE TEMP TABLE groups_before AS {stored}", work.Cancellation);
        var after = $"(SELECT * FROM groups_before UNION ALL {Fresh})";
        _documents.Write(after);
        if (work.Progress.Batches > 0)
        {
            _documents.DeleteThoseThatLeft("groups_before", after);
        }
    }

    private Func<StateFile, bool> MayHoldGroupsOf(SortedSet<long> windowEnds)
    {
        if (!plan.Windowed || plan.Ranked || work.Progress.State.Sum(file => file.Rows) <= WindowRange.RowsAtOnce)
        {
            return _ => true;
        }

        return windowEnds.Count > 0 ? new WindowRange(windowEnds.Min, windowEnds.Max).Overlaps : _ => false;
    }

    private void ForEachRow(string sql, Action<ResultReader, int> read) => work.Session.ForEachRow(sql, read, work.Cancellation);
}
