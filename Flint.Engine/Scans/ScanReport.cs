namespace Flint.Engine.Scans;

/// <summary>What a scan met. It fills as the scan is read, and starts afresh when the scan is read again.</summary>
internal sealed class ScanReport(ScanInput input)
{
    private const int MostFindings = 20;

    /// <summary>All records, rejected and excluded ones too.</summary>
    public long RowsRead => Tally.RowsRead;

    /// <inheritdoc cref="ScanTally.InputRead"/>
    public long InputRead => Tally.InputRead;

    public long RejectedCount => Tally.RejectedCount;

    /// <summary>In the order of their positions. Only the first few unless <see cref="ScanInput.KeepsRejected"/>.</summary>
    public IReadOnlyList<RejectedRecord> Rejected => Tally.Rejected();

    /// <summary>Values that became NULL because they do not fit their columns, and CSV lines of the wrong shape.</summary>
    public long Misfits => Tally.Misfits;

    internal ScanTally Tally { get; private set; } = new(input.KeepsRejected);

    /// <param name="parts">Of scans that together read the input once.</param>
    public static ScanReport Combine(ScanInput input, IEnumerable<ScanExcerpt> parts)
    {
        var report = new ScanReport(input);
        foreach (var part in parts)
        {
            report.Tally.Add(part);
        }

        return report;
    }

    public ScanExcerpt Excerpt() => new(RowsRead, RejectedCount, Rejected, Tally.Findings());

    /// <summary>A bounded list for a query's caller. It looks up line numbers, so the input should still be open.</summary>
    public IReadOnlyList<string> Warnings()
    {
        var rejected = Tally.Rejected().Take(ScanTally.Examples).ToList();
        var findings = Tally.Findings();
        var places =
            Places(rejected.Select(record => record.At).Concat(findings.Take(MostFindings).Select(finding => finding.ExampleAt)));

        List<string> warnings = [.. rejected.Select(record => $"{places[record.At]} was set aside. {record.Reason}")];
        if (RejectedCount > rejected.Count)
        {
            warnings.Add($"{RejectedCount} records were set aside in all.");
        }

        warnings.AddRange(findings.Take(MostFindings).Select(finding =>
            $"{places[finding.ExampleAt]}: {finding.Example}{HowOften(finding.Count)}"));
        if (findings.Count > MostFindings)
        {
            warnings.Add($"There are {findings.Count - MostFindings} more kinds of trouble, and {Misfits} misfits in all.");
        }

        return warnings;
    }

    internal ScanTally Restart() => Tally = new ScanTally(input.KeepsRejected);

    private static string HowOften(long count) => count > 1 ? $" ({count} such cases in all)" : "";

    private Dictionary<RecordPosition, string> Places(IEnumerable<RecordPosition> positions) => positions
        .Distinct()
        .OrderBy(at => at.Position)
        .GroupBy(at => at.Split)
        .SelectMany(inSplit => inSplit.Zip(RecordPlaces.Describe(
            input.Format, input.Splits.First(split => split.Id == inSplit.Key), [.. inSplit.Select(at => at.Position)])))
        .ToDictionary();
}
