using Flint.Catalog.Indexes;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Runtime;

namespace Flint.Streams.Sources;

/// <summary>Names the <c>extra_options</c> that nothing reads. Spark accepts any, so they are not refused.</summary>
internal static class ExtraOptionWarnings
{
    private static readonly string[] ClientPrefixes = ["kafka.", "schema.registry."];

    private static readonly string[] Known = """
        maxFilesPerTrigger maxBytesPerTrigger latestFirst recursiveFileLookup pathGlobFilter modifiedAfter modifiedBefore
        cleanSource sourceArchiveDir maxFileAge fileNameOnly
        subscribe subscribePattern assign startingOffsets startingTimestamp startingOffsetsByTimestamp endingOffsets
        endingTimestamp endingOffsetsByTimestamp maxOffsetsPerTrigger failOnDataLoss groupIdPrefix includeHeaders
        kafkaConsumer.pollTimeoutMs partitionIdleTimeout format value.format
        mode columnNameOfCorruptRecord multiLine wholetext encoding charset lineSep skipRows maxRecordBytes maxDecompressedBytes
        compression timestampFormat dateFormat timeZone locale decimalSeparator nanValue positiveInf negativeInf mergeSchema
        sep delimiter quote escape comment header enforceSchema nullValue emptyValue ignoreLeadingWhiteSpace
        ignoreTrailingWhiteSpace allowComments allowSingleQuotes allowUnquotedFieldNames allowUnquotedControlChars
        allowNumericLeadingZeros allowNonNumericNumbers allowBackslashEscapingAnyCharacter
        """.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    public static IEnumerable<string> For(IndexOptions options) => options.ExtraOptions.SelectMany(target => target.Key == "sink"
        ? ["The sink's extra_options have no effect here. Configure flint.opensearch."]
        : target.Value.Keys.Where(key => !IsKnown(key)).Select(Warning));

    private static bool IsKnown(string key) => Known.Contains(key, StringComparer.OrdinalIgnoreCase)
        || ClientPrefixes.Any(prefix => key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
        || OptionKeys.IsIn(key, OptionKeys.Reading);

    private static string Warning(string key)
    {
        var nearest = Known.MinBy(name => EditDistance.Between<char>(key.ToLowerInvariant(), name.ToLowerInvariant()));
        return $"{key} in extra_options has no effect here. The nearest option that has is {nearest}.";
    }
}
