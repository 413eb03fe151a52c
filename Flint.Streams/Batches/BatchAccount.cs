using Flint.Checkpoint.Batches;
using Flint.Engine.Scans;
using Flint.OpenSearch.Bulk;
using Flint.Sql.Types;
using Flint.Streams.Batches.Documents;
using Flint.Streams.Batches.Evaluation;

namespace Flint.Streams.Batches;

/// <summary>Accounts for every row of a batch: it was processed, or it is a dead letter.</summary>
internal sealed class BatchAccount(BatchInput input, BatchFindings findings, BulkDelivery delivery, long? watermark)
{
    /// <summary>The order of a batch's letters. Late rows come first, as the archive drops the first when it is full.</summary>
    public static readonly IReadOnlyList<DeadLetterStage> Stages =
    [
        DeadLetterStage.Late, DeadLetterStage.NoEventTime, DeadLetterStage.Undecodable, DeadLetterStage.Expression,
        DeadLetterStage.Rejected,
    ];

    // A table that the query names twice is decoded twice, and its rows count once.
    private readonly List<ScanReport> _scans = [.. findings.Scans.Select(reports => reports.MaxBy(report => report.RowsRead)!)];

    public RowCounts Count() => new()
    {
        Read = _scans.Sum(scan => scan.RowsRead) + input.Tombstones.Count(),
        Undecodable = _scans.Sum(scan => (long)scan.Rejected.Count),
        FailedInExpression = findings.Failed.Count,
        FailedGroups = findings.Evaluated.FailedGroups.Count,
        NoEventTime = findings.Evaluated.Timeless.Count,
        Late = findings.Evaluated.Late.Count,
        Rejected = delivery.RejectedCount,
        RejectedRows = delivery.RejectedRows,
        Misfits = _scans.Sum(scan => scan.Misfits),
        AheadOfClock = findings.Evaluated.AheadOfClock,
        Written = delivery.Written,
    };

    public IReadOnlyList<TableExcerpt> Excerpts() =>
        [.. findings.Scans.Zip(_scans, (table, scan) => new TableExcerpt(table.Key, scan.Excerpt().Shorten()))];

    /// <summary>At most the given number of each stage.</summary>
    public IReadOnlyList<KeptLetter> Letters(int most) => [.. Stages.SelectMany(stage => Letters(stage, most))];

    private IEnumerable<KeptLetter> Letters(DeadLetterStage stage, int most)
    {
        var lateness = watermark is { } closed ? $"Its window had closed: the watermark was {Watermarks.ToTime(closed):O}." : "";
        return stage switch
        {
            DeadLetterStage.Late => Reread(findings.Evaluated.Late.TakeLast(most), stage, _ => lateness),
            DeadLetterStage.NoEventTime => Reread(findings.Evaluated.Timeless.TakeLast(most), stage, WhyTimeless),
            DeadLetterStage.Undecodable => _scans.SelectMany(scan => scan.Rejected)
                .OrderBy(record => (record.At.Split, record.At.Position))
                .TakeLast(most)
                .Select(record => Letter(stage, record.At, record.Reason, record.Payload)),
            DeadLetterStage.Expression => Reread(findings.Failed.Keys.TakeLast(most), stage, at => findings.Failed[at])
                .Concat(findings.Evaluated.FailedGroups.Select(group => Letter(stage, at: null, group.Reason, group.Key)))
                .TakeLast(most),
            _ => delivery.Rejected.OrderBy(document => document.Tag).Select(Letter),
        };
    }

    private string WhyTimeless(RecordPosition at)
    {
        const string Timeless = "Its event time is NULL, so it is in no window.";
        var format = input.InputOf(input.Splits[at.Split].Table).Format;
        if (format.Kind is not (FormatKind.Json or FormatKind.Csv) || format.DataColumns.Any(column => HoldsTime(column.Type)))
        {
            return Timeless;
        }

        // The window's time was made from another type, and a cast knows fewer spellings than the decoders do.
        var option = format.Kind == FormatKind.Json ? "inferTimestamp" : "inferSchema";
        return $"{Timeless} If it is cast from text: a cast reads only times like 2024-05-01 10:00:00. "
            + $"For other forms, create the table with that column as TIMESTAMP, or with OPTIONS ({option} 'true').";
    }

    private static bool HoldsTime(SqlType type) =>
        type == SqlType.Timestamp || (type is StructType row && row.Fields.Any(field => HoldsTime(field.Type)));

    private IEnumerable<KeptLetter> Reread(
        IEnumerable<RecordPosition> rows, DeadLetterStage stage, Func<RecordPosition, string> reason) =>
        input.ReadRecords(rows).Select(record => Letter(stage, record.At, reason(record.At), record.Payload));

    private KeptLetter Letter(RejectedDocument document)
    {
        var at = document.Tag == RowKey.None ? (RecordPosition?)null : RowKey.Position(document.Tag);
        var kept = Letter(DeadLetterStage.Rejected, at, document.Reason, document.Document);
        return kept with { Letter = kept.Letter with { DocumentId = document.Id, DocumentVersion = document.Version } };
    }

    private KeptLetter Letter(DeadLetterStage stage, RecordPosition? at, string reason, string payload)
    {
        var range = at is { Split: var split } ? input.Splits[split].Range : null;
        return new KeptLetter(
            new DeadLetter(stage, range?.Name, at?.Position, reason, payload, input.Plan.Now), range?.Incarnation);
    }
}
