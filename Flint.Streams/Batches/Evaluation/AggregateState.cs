using Flint.Checkpoint.Batches;
using Flint.Engine;
using Flint.Sql.Incremental;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>
/// The state files of an aggregate. A batch adds one file with only its own partials. Closed windows are passed over when a
/// file is read, and leave with the whole file or when files are merged.
/// </summary>
internal sealed class AggregateState(AggregatePlan plan, BatchWork work)
{
    public const string FileKind = "state-v1.parquet";

    private const int MostFiles = 16;
    private const int LargeFileRows = 20_000;

    private int _relations;

    public static string Timestamp(long micros) => $"make_timestamp({micros}::BIGINT)";

    /// <summary>SQL for the partials in the chosen files, of the windows that were open when the batch began.</summary>
    public string Read(Func<StateFile, bool> chosen)
    {
        var paths = work.StatePaths.Where((_, file) => chosen(work.Progress.State[file])).ToList();
        if (paths.Count == 0)
        {
            return $"SELECT {plan.StateColumns} FROM {AggregateEvaluator.Partials} WHERE false";
        }

        var relation = $"stored_partials{_relations++}";
        work.Session.BindParquet(relation, paths);
        return $"SELECT {plan.StateColumns} FROM {relation} WHERE {IsOpenAt(work.Progress.Time.Watermark)}";
    }

    /// <summary>How many partials each window has, in the order of the windows.</summary>
    public List<(long End, long Rows)> CountByWindow(string partials)
    {
        var windows = new List<(long End, long Rows)>();
        work.Session.ForEachRow(
            $"SELECT _wend, count(*) FROM {partials} WHERE _wend IS NOT NULL GROUP BY _wend",
            (rows, row) => windows.Add((rows.GetInt64(0, row), rows.GetInt64(1, row))),
            work.Cancellation);
        windows.Sort();
        return windows;
    }

    /// <summary>The greatest end of an open window, among those that end by the given time.</summary>
    public long? LastEndUpTo(long limit) =>
        WindowEnds($"SELECT * FROM ({Read(_ => true)}) WHERE _wend <= {Timestamp(limit)}") is [.., var last] ? last : null;

    /// <summary>
    /// Writes the batch's partials of open windows to a scratch file, merged with the small files if there are many.
    /// </summary>
    public (IReadOnlyList<StateFile> Kept, NewState? Added) Add(string fresh, SortedSet<long> freshEnds, long? watermark)
    {
        var open = work.Progress.State.Where(file => watermark is null || file.LastEnd > watermark).ToList();

        // After an idle batch the files must show the first window that is still open, which says when the next is due.
        var merged = (work.Plan.Idle ? open : ChooseToMerge(open)).ToHashSet();
        var partials = $"SELECT * FROM ({Read(merged.Contains)} UNION ALL {fresh}) WHERE {IsOpenAt(watermark)}";

        var path = work.Scratch.NewPath();
        var stored = merged.Count == 0 ? partials : $"FROM {new GroupPasses(plan, work).Merge($"({partials})")}";
        var rows = work.Session.WriteParquet(stored, path, work.Cancellation);
        var ends = merged.Count > 0 && plan.Windowed ? WindowEnds(partials) : [.. freshEnds.Where(end => !(end <= watermark))];
        var added = ends.Count > 0
            ? new NewState(path, rows, ends[0], ends[^1]) { LatestEnds = [.. ends.TakeLast(StateFile.MostEnds)] }
            : new NewState(path, rows, null, null);
        return ([.. open.Except(merged)], rows == 0 ? null : added);
    }

    // A file is rewritten only once the newer ones have grown to its size, so the cost for each row stays logarithmic.
    public static int CountToMerge(List<StateFile> files)
    {
        if (files.Count < MostFiles)
        {
            return 0;
        }

        var count = MostFiles / 4;
        while (count < files.Count && files[^(count + 1)].Rows <= files.TakeLast(count).Sum(file => file.Rows))
        {
            count++;
        }

        return count;
    }

    private static string IsOpenAt(long? watermark) => watermark is { } closed ? $"_wend > {Timestamp(closed)}" : "true";

    // Large files of earlier windows than the newest gain nothing from a merge, and leave whole when their windows close.
    private List<StateFile> ChooseToMerge(List<StateFile> open)
    {
        var windowsClose = AggregateEvaluator.FollowsWatermark(plan, work.Build.Definition.Options.OutputMode);
        var candidates = open.FindAll(file => !(windowsClose && file.Rows >= LargeFileRows && file.LastEnd < open[^1].FirstEnd));
        return [.. candidates.TakeLast(CountToMerge(candidates))];
    }

    private List<long> WindowEnds(string partials) => CountByWindow($"({partials})").ConvertAll(window => window.End);
}
