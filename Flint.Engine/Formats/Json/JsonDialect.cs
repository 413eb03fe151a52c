namespace Flint.Engine.Formats.Json;

/// <summary>The departures from standard JSON that a table accepts, with Spark's names and defaults.</summary>
internal sealed class JsonDialect(FormatOptions options)
{
    public bool AllowsComments { get; } = options.Flag("allowComments") ?? false;

    public bool AllowsSingleQuotes { get; } = options.Flag("allowSingleQuotes") ?? true;

    public bool AllowsUnquotedFieldNames { get; } = options.Flag("allowUnquotedFieldNames") ?? false;

    public bool AllowsLeadingZeros { get; } = options.Flag("allowNumericLeadingZeros") ?? false;

    public bool AllowsNonNumericNumbers { get; } = options.Flag("allowNonNumericNumbers") ?? true;

    public bool AllowsAnyEscape { get; } = options.Flag("allowBackslashEscapingAnyCharacter") ?? false;

    public bool AllowsControlCharacters { get; } = options.Flag("allowUnquotedControlChars") ?? false;

    public bool InfersPrimitivesAsString { get; } = options.Flag("primitivesAsString") ?? false;

    public bool InfersDecimals { get; } = options.Flag("prefersDecimal") ?? false;

    public bool InfersTimestamps { get; } = options.Flag("inferTimestamp") ?? false;

    public bool DropsFieldsThatAreAlwaysNull { get; } = options.Flag("dropFieldIfAllNull") ?? false;
}
