using Flint.Catalog.Indexes;
using Flint.Checkpoint.Input;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning;
using Flint.Streams.Indexes.Skipping;
using Flint.Streams.Rewrite.Conditions;

namespace Flint.Streams.Rewrite;

/// <summary>Passes over the files whose summary proves that they hold no wanted row. Any other file is read.</summary>
internal sealed class FilePruning(SkippingLayout layout, ListedScan scan, Condition wanted)
{
    private readonly Dictionary<Expr, int[]> _placesOf = [];

    /// <summary>Whether any summary could rule out a file.</summary>
    public bool CanDecide => !wanted.Holds(test => PlacesOf(test.Subject).Length == 0);

    public ScanChoice Prune(IndexName index, IReadOnlyList<InputRange> files, IReadOnlyDictionary<string, FileSummary> summaries)
    {
        var reading = TableReading.Of(scan.Table);
        var kept = new List<InputRange>();
        var (unknown, undecodable) = (0, 0L);
        foreach (var file in files)
        {
            if (!summaries.TryGetValue(file.Name, out var summary) || !Describes(summary, file, reading))
            {
                unknown++;
                kept.Add(file);
            }
            else if (summary.Rows > 0 && wanted.Holds(test => MayPass(summary, test)))
            {
                kept.Add(file);
            }
            else
            {
                undecodable += summary.Undecodable;
            }
        }

        if (unknown > 0 && unknown == files.Count)
        {
            throw new IndexUnfitException(summaries.Values.Any(summary => summary.Reading != reading)
                ? $"it read the table with other columns or options than the query does. Run REFRESH {index} FULL."
                : "it has no current summary of any file.");
        }

        var rest = unknown == 0 ? "" : $" It has no current summary of {unknown}, which the query reads.";
        var letters = $"SHOW DEAD LETTERS FOR {SqlText.Identifier(index.FlintName())}";
        return new ScanChoice(kept)
        {
            Verdicts = [new(index, IsUsed: true, $"it rules out {files.Count - kept.Count} of the files.{rest}")],
            Warnings = undecodable == 0
                ? []
                : [$"{undecodable} of the records in skipped files cannot be decoded. {letters} says why."],
        };
    }

    private static bool Describes(FileSummary summary, InputRange file, string reading) =>
        summary.Reading == reading && !summary.LacksRows && FileVersion.Of(summary.Mark).Covers(FileVersion.Of(file.Mark));

    private bool MayPass(FileSummary summary, Within test)
    {
        var places = PlacesOf(test.Subject);
        if (places.Length == 0)
        {
            return true;
        }

        var nulls = summary.Columns[places[0]].Nulls;
        return (test.Values.HasNull && nulls > 0) || (nulls < summary.Rows && test.Values.Ranges.Any(range => places.All(
            place => layout.Columns[place].Strategy.MayHold(summary.Columns[place].Values, test.Subject.Type, range))));
    }

    private int[] PlacesOf(Expr subject)
    {
        if (!_placesOf.TryGetValue(subject, out var places))
        {
            var path = ColumnPaths.Of(subject);
            _placesOf[subject] = places = subject is TableColumn own && scan.IsCorruptColumn(own.Column)
                ? []
                : [.. Enumerable.Range(0, layout.Columns.Count).Where(place => layout.Columns[place].Indexed.IsAt(path))];
        }

        return places;
    }
}
