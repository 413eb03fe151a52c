using System.Text.Json.Serialization;

namespace Flint.Checkpoint.Batches;

internal sealed record RowCounts
{
    public static readonly RowCounts Zero = new();

    public long Read { get; init; }

    public long Undecodable { get; init; }

    public long FailedInExpression { get; init; }

    /// <summary>Results of an aggregate on which an expression failed. Their rows count as processed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long FailedGroups { get; init; }

    public long NoEventTime { get; init; }

    public long Late { get; init; }

    /// <summary>Documents. One row can give several, and an aggregate's come from no single row.</summary>
    public long Rejected { get; init; }

    /// <summary>Rows that gave a rejected document.</summary>
    public long RejectedRows { get; init; }

    public long Misfits { get; init; }

    public long AheadOfClock { get; init; }

    public long Written { get; init; }

    /// <summary>Rows that point to a fault in the data or the schema. Lateness does not.</summary>
    public long CountBad() => Undecodable + FailedInExpression + NoEventTime + RejectedRows;

    public long CountLetters() => Undecodable + FailedInExpression + FailedGroups + NoEventTime + Late + Rejected;

    public static RowCounts operator +(RowCounts left, RowCounts right) => new()
    {
        Read = left.Read + right.Read,
        Undecodable = left.Undecodable + right.Undecodable,
        FailedInExpression = left.FailedInExpression + right.FailedInExpression,
        FailedGroups = left.FailedGroups + right.FailedGroups,
        NoEventTime = left.NoEventTime + right.NoEventTime,
        Late = left.Late + right.Late,
        Rejected = left.Rejected + right.Rejected,
        RejectedRows = left.RejectedRows + right.RejectedRows,
        Misfits = left.Misfits + right.Misfits,
        AheadOfClock = left.AheadOfClock + right.AheadOfClock,
        Written = left.Written + right.Written,
    };
}
