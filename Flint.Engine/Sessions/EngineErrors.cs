using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.Engine.Sessions;

/// <summary>Turns DuckDB's messages into errors for users, who never see the generated SQL.</summary>
internal static partial class EngineErrors
{
    public const string DiskFull = "DISK_FULL";
    public const string OutOfMemory = "OUT_OF_MEMORY";

    public static FlintException Translate(string message)
    {
        var parts = KindAndCause().Match(message);
        var cause = (parts.Success ? parts.Groups["cause"].Value : message).Split("\n\nLINE ")[0].Trim();
        return parts.Groups["kind"].Value switch
        {
            _ when cause.StartsWith("Max expression depth limit", StringComparison.Ordinal) => new(
                ErrorKind.Invalid,
                "QUERY_TOO_COMPLEX",
                "An expression nests too deeply. Compute its inner parts in a WITH clause."),
            _ when cause.StartsWith("More than one row returned by a subquery", StringComparison.Ordinal) =>
                Evaluation("[SCALAR_SUBQUERY_TOO_MANY_ROWS] A subquery used as a value gave more than one row."),
            not "IO" when ParquetFault().IsMatch(cause) =>
                new(ErrorKind.Failed, "UNREADABLE_FILE", $"A Parquet file is damaged, and must be replaced or removed: {cause}"),
            "Conversion" or "Out of Range" or "Invalid Input" or "Decimal" or "Divide by Zero" => Evaluation(cause),
            "Out of Memory" when cause.Contains("max_temp_directory_size", StringComparison.Ordinal) => new(
                ErrorKind.Unavailable,
                DiskFull,
                "No space is left to spill what does not fit in memory. Free some on the data directory's disk."),
            "Out of Memory" => new(
                ErrorKind.Failed,
                OutOfMemory,
                $"The query ran out of memory: {cause.Split('\n')[0]}. Raise the memory limit, or read less at a time."),
            "IO" when cause.Contains("No space left", StringComparison.Ordinal)
                || cause.Contains("quota exceeded", StringComparison.Ordinal) =>
                new(ErrorKind.Unavailable, DiskFull, $"{cause}. Free some space on that disk."),
            "IO" => new(ErrorKind.Failed, "IO_FAILED", cause),
            _ => new(
                ErrorKind.Failed,
                "ENGINE_FAILED",
                $"The query could not be run: {cause}",
                new InvalidOperationException(message)),
        };
    }

    /// <summary>Whether a damaged Parquet file could have caused this fault, since none of our own functions did.</summary>
    public static bool MayBeDamage(FlintException fault) =>
        fault.Code is "UNREADABLE_FILE" or "ENGINE_FAILED" or "EVALUATION_FAILED";

    private static FlintException Evaluation(string cause) => CodedCause().Match(cause) is { Success: true } coded
        ? new RowEvaluationException(coded.Groups[2].Value, coded.Groups[1].Value)
        : new RowEvaluationException(cause);

    [GeneratedRegex(@"(?<kind>[A-Z][A-Za-z ]*) Error: (?!Attempting to execute)(?<cause>.*)", RegexOptions.Singleline)]
    private static partial Regex KindAndCause();

    [GeneratedRegex(@"^\[([A-Z][A-Z_.]+)\] (.*)", RegexOptions.Singleline)]
    private static partial Regex CodedCause();

    [GeneratedRegex("^(No magic bytes|File '|Failed to read (Parquet )?file|Footer length|Parquet file|TProtocolException" +
        "|don't know what type|Invalid string encoding found in Parquet)")]
    private static partial Regex ParquetFault();
}
