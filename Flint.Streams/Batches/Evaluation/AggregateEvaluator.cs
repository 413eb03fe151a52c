using Flint.Checkpoint.Batches;
using Flint.Engine.Results;
using Flint.Engine.Scans;
using Flint.Sql.Incremental;
using Flint.Streams.Batches.Documents;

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

    /// <summary>Whether windows close, and so rows can be late.</summary>
    public static bool FollowsWatermark(IndexPlan plan, OutputMode mode) =>
        plan is AggregatePlan { Windowed: true } && mode != OutputMode.Complete;

    public Evaluated Run()
    {
        Reduce();
        return WithSetAside(WriteAndStore(Partials));
    }

    /// <summary>For one share of a batch: gives its partials as a file, and writes nothing.</summary>
    public Evaluated Contribute()
    {
        Reduce();
        var path = work.Scratch.NewPath();
        var rows = work.Session.WriteParquet($"FROM {Partials}", path, work.Cancellation);
        return WithSetAside(Evaluated.Stateless with { Added = new NewState(path, rows, null, null) });
    }

    /// <summary>Ends a batch from the files of all its shares, which have accounted for their rows.</summary>
    public Evaluated Conclude(IReadOnlyList<string> contributions)
    {
        const string Shared = "shared_partials";
        work.Session.BindParquet(Shared, contributions);
        var merged = plan.Merge($"(FROM {Shared} WHERE _aside IS NULL)");
        new GroupPasses(plan, work).Fill(Partials, $"SELECT *, NULL::BIGINT AS _aside FROM ({merged})");
        return WriteAndStore(Shared);
    }

    private void Reduce()
    {
        var horizon = Watermarks.Micros(work.Plan.Now) + Watermarks.Micros(work.Build.Definition.Options.MaxClockSkew);
        var bySplit = work.Input.Splits.Any(split => split.Partition != Watermarks.Shared);
        new GroupPasses(plan, work).Fill(Partials, plan.Partials(work.Progress.Time.Watermark, horizon, bySplit));
    }

    /// <param name="observed">The relation that has the batch's event times.</param>
    private Evaluated WriteAndStore(string observed)
    {
        var before = work.Progress.Time.Watermark;
        var (time, ahead) = FollowsWatermark(plan, _mode) ? MoveEventTime(observed) : (work.Progress.Time, 0);
        if (_mode == OutputMode.Append)
        {
            WriteClosedWindows(before, time.Watermark);
        }
        else
        {
            WriteChangedGroups();
        }

        var (kept, added) = _state.Add(Fresh, time.Watermark);
        return new Evaluated(time, kept, added) { AheadOfClock = ahead, FailedGroups = _documents.Failed };
    }

    private Evaluated WithSetAside(Evaluated evaluated)
    {
        List<RecordPosition> late = [], timeless = [];
        if (plan.Windowed)
        {
            ForEachRow(
                $"SELECT DISTINCT _aside, _timeless FROM {Partials} WHERE _aside IS NOT NULL ORDER BY _aside",
                (rows, row) => (rows.GetInt64(1, row) == 0 ? late : timeless).Add(RowKey.Position(rows.GetInt64(0, row))));
        }

        return evaluated with { Late = late, Timeless = timeless };
    }

    private (StreamTime Time, long Ahead) MoveEventTime(string observed)
    {
        var time = work.Input.Splits.Aggregate(
            work.Progress.Time, (before, split) => Watermarks.NoteRead(before, split.Partition, work.Plan.Now));
        var ahead = 0L;
        ForEachRow($"SELECT _split, max(_newest), sum(_ahead)::BIGINT FROM {observed} GROUP BY _split", (rows, row) =>
        {
            var partition = rows.IsNull(0, row) ? Watermarks.Shared : work.Input.Splits[(int)rows.GetInt64(0, row)].Partition;
            time = rows.IsNull(1, row) ? time : Watermarks.Observe(time, partition, rows.GetInt64(1, row));
            ahead += rows.IsNull(2, row) ? 0 : rows.GetInt64(2, row);
        });

        if (work.Plan.EndsListing)
        {
            var delay = work.Build.Definition.Options.WatermarkDelay ?? TimeSpan.Zero;
            time = Watermarks.Advance(time, work.Plan.ActivePartitions, delay, work.Plan.Now);
        }

        if (work.Plan.Idle)
        {
            time = Watermarks.RaiseTo(time, _state.LastEndUpTo(Watermarks.Micros(work.Plan.Now) + plan.WindowMicros));
        }

        return (work.FinalTime ?? time, ahead);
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

    private void WriteChangedGroups()
    {
        var stored = _state.Read(MayHoldFreshGroups());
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

    private Func<StateFile, bool> MayHoldFreshGroups()
    {
        if (!plan.Windowed || plan.Ranked || work.Progress.State.Sum(file => file.Rows) <= WindowRange.RowsAtOnce)
        {
            return _ => true;
        }

        return _state.CountByWindow($"({Fresh})") is [var first, ..] windows
            ? new WindowRange(first.End, windows[^1].End).Overlaps
            : _ => false;
    }

    private void ForEachRow(string sql, Action<ResultReader, int> read) => work.Session.ForEachRow(sql, read, work.Cancellation);
}
