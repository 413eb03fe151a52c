using System.IO.Hashing;
using System.Text.Json;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Batches;
using Flint.Sql.Errors;
using Flint.Sql.Types;
using Flint.Streams.Indexes;

namespace Flint.Streams.Batches;

/// <summary>
/// How a batch turns its ranges into rows. An open plan is run again under its old versions, so if its tables then gave other
/// rows, OpenSearch would keep the documents of the first attempt.
/// </summary>
internal static class PlannedDecoding
{
    private const string Mode = "mode";

    /// <summary>How the names begin of options that say how input is found and reached, and how much at a time.</summary>
    private static readonly string[] Irrelevant =
    [
        "maxfilespertrigger", "maxbytespertrigger", "maxoffsetspertrigger", "latestfirst", "recursivefilelookup", "modified",
        "cleansource", "sourcearchivedir", "maxfileage", "filenameonly", "compression", "partitionoverwritemode",
        "kafka", "schema.registry.", "subscribe", "assign", "starting", "ending", "failondataloss", "partitionidletimeout",
        "groupidprefix",
    ];

    public static string Of(IndexSources sources) => Of(sources, failingFast: false);

    // FAILFAST stops at the first record that another mode would treat differently.
    public static bool StillHolds(BatchPlan plan, IndexSources sources) =>
        plan.Decoding is null || plan.Decoding == Of(sources) || plan.Decoding == Of(sources, failingFast: true);

    public static FlintException Changed(IndexName index) => new(ErrorKind.Conflict, "TABLE_REDEFINED",
        "An unfinished batch may have written documents from rows that its table now reads differently. " +
        $"Rebuild with REFRESH {index} FULL, or define the table as it was until that batch is committed. " +
        $"ALTER {index} WITH (on_lost_input = 'skip') reads the batch anew, and keeps any document that it no longer gives.");

    private static string Of(IndexSources sources, bool failingFast)
    {
        var tables = sources.Streams.Keys.Select(name => Describe(sources.DefinitionOf(name), sources.OptionsOf(name)));
        return Convert.ToHexStringLower(XxHash64.Hash(JsonSerializer.SerializeToUtf8Bytes(tables)));

        string[] Describe(TableDefinition table, SortedDictionary<string, string> options)
        {
            options[Mode] = failingFast ? "FAILFAST" : options.GetValueOrDefault(Mode, "").ToUpperInvariant();
            return
            [
                .. options.Where(option => IsRelevant(option.Key)).Select(option => $"{option.Key}={option.Value}"),
                .. table.Columns.Where(column => AffectsOthers(column, table, options)).Select(column => column.Name),
            ];
        }
    }

    private static bool IsRelevant(string option) => !Irrelevant.Any(start => option.StartsWith(start, StringComparison.Ordinal));

    private static bool AffectsOthers(Column column, TableDefinition table, SortedDictionary<string, string> options) =>
        options.Values.Append(table.Format).Contains("csv", StringComparer.OrdinalIgnoreCase)
        || column.Name.Equals(
            options.GetValueOrDefault("columnnameofcorruptrecord", "_corrupt_record"), StringComparison.OrdinalIgnoreCase);
}
