using System.Text.Json;
using System.Text.Json.Serialization;
using Flint.Checkpoint.Batches;
using Flint.Streams.Batches.Evaluation;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>One line of a state file. Of the lines for one file, the last counts.</summary>
/// <param name="Summary">Null if the file no longer has one.</param>
internal sealed record SummaryChange(string File, FileSummary? Summary);

/// <summary>
/// The state of a skipping index. Queries read this and not the documents: it is committed with the batch, and holds what
/// Flint's documents cannot, such as NaN, counts of NULL and the version of each file.
/// </summary>
internal static class SummaryFiles
{
    private const string FileKind = "summaries-v1.jsonl";

    public static IEnumerable<SummaryChange> Read(string path) =>
        File.ReadLines(path).Select(line => JsonSerializer.Deserialize(line, SummaryJson.Default.SummaryChange)!);

    /// <summary>Writes a batch's changes to a scratch file, merged with the small files if there are many.</summary>
    public static Evaluated Add(BatchWork work, IEnumerable<SummaryChange> changes)
    {
        var kept = work.Progress.State.SkipLast(AggregateState.CountToMerge([.. work.Progress.State])).ToList();
        var latest = work.StatePaths.Skip(kept.Count).SelectMany(Read).Concat(changes)
            .GroupBy(change => change.File, (_, ofFile) => ofFile.Last())
            .Where(change => change.Summary is not null || kept.Count > 0)
            .ToList();
        return new Evaluated(StreamTime.Unseen, kept, Write(work, latest));
    }

    /// <returns>Null if there are none.</returns>
    public static NewState? Write(BatchWork work, IReadOnlyList<SummaryChange> changes)
    {
        var path = work.Scratch.NewPath();
        File.WriteAllLines(path, changes.Select(change => JsonSerializer.Serialize(change, SummaryJson.Default.SummaryChange)));
        return changes.Count == 0 ? null : new NewState(path, changes.Count, null, null) { Kind = FileKind };
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(SummaryChange))]
internal sealed partial class SummaryJson : JsonSerializerContext;
