using Flint.Checkpoint.Batches;
using Flint.Sql.Errors;

namespace Flint.Streams.Batches;

/// <summary>Stops a job whose rows are mostly bad, so that a wrong schema cannot turn all input into dead letters.</summary>
internal static class BadRowLimit
{
    public static void Check(RowCounts sample, double maxRatio, IReadOnlyList<KeptLetter> letters)
    {
        CheckRows(sample, maxRatio, TypicalExample(sample, letters));
        CheckDocuments(sample, maxRatio, RejectedExample(letters) ?? TypicalExample(sample, letters));
    }

    /// <param name="example">Why one of them is bad.</param>
    public static void CheckRows(RowCounts sample, double maxRatio, string? example) =>
        Check("rows", sample.CountBad(), sample.Read - sample.Late, maxRatio, example);

    /// <param name="example">Why one of them is bad.</param>
    public static void CheckDocuments(RowCounts sample, double maxRatio, string? example)
    {
        var bad = sample.Rejected + sample.FailedGroups;
        Check("documents", bad, bad + sample.Written, maxRatio, example);
    }

    /// <summary>From the stage with the most bad rows, so that one stray line is not blamed for a wrong column.</summary>
    public static string? TypicalExample(RowCounts counts, IReadOnlyList<KeptLetter> letters) => Describe(letters
        .Select(kept => kept.Letter)
        .Where(letter => letter.Stage != DeadLetterStage.Late)
        .Reverse()
        .MaxBy(letter => letter.Stage switch
        {
            DeadLetterStage.Undecodable => counts.Undecodable,
            DeadLetterStage.Expression => counts.FailedInExpression + counts.FailedGroups,
            DeadLetterStage.NoEventTime => counts.NoEventTime,
            _ => counts.Rejected,
        }));

    public static string? RejectedExample(IReadOnlyList<KeptLetter> letters) =>
        Describe(letters.Select(kept => kept.Letter).LastOrDefault(letter => letter.Stage == DeadLetterStage.Rejected));

    private static string? Describe(DeadLetter? letter) => letter is null
        ? null
        : $"For example{(letter.Source is null ? "" : $", {letter.Source} at {letter.Position}")}: {letter.Reason}";

    private static void Check(string things, long bad, long judged, double maxRatio, string? example)
    {
        if (judged >= Progress.SampleRows && bad > judged * maxRatio)
        {
            throw new TooManyBadRowsException(
                $"{bad} of {judged} {things} could not be indexed, so the batch was not committed. {example}",
                "ALTER the index WITH (max_bad_row_ratio = 1).");
        }
    }
}

/// <param name="remedy">How to raise the limit, which depends on who runs the batch.</param>
internal sealed class TooManyBadRowsException(string finding, string remedy)
    : FlintException(ErrorKind.Invalid, "TOO_MANY_BAD_ROWS", Describe(finding, remedy))
{
    private readonly string _finding = finding;

    public FlintException WithRemedy(string other) => new(Kind, Code, Describe(_finding, other), this);

    private static string Describe(string finding, string remedy) =>
        $"{finding} Correct the table or the query, or keep such rows as dead letters: {remedy}";
}
