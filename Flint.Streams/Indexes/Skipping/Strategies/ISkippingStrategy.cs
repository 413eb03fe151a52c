using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>
/// One way to summarise a column of a file, so that queries can pass the file over. Register one as a service to name it in
/// CREATE SKIPPING INDEX. Its summaries are stored, so it must go on reading those that it once wrote. It is shared by threads.
/// </summary>
public interface ISkippingStrategy
{
    /// <summary>As SQL names it, in upper case.</summary>
    string Name { get; }

    /// <summary>Checks the arguments as written, and gives them names and defaults.</summary>
    /// <exception cref="ArgumentException">Says what to give instead.</exception>
    IReadOnlyDictionary<string, string> ReadArguments(IReadOnlyList<string> arguments);

    /// <summary>The fields that it adds to each file's document.</summary>
    /// <exception cref="ArgumentException">It cannot summarise this column.</exception>
    IReadOnlyList<Column> FieldsOf(Column column);

    /// <param name="earlier">The summary of the rows that the file had before it grew, or null.</param>
    ISummaryBuilder Start(IReadOnlyDictionary<string, string> parameters, byte[]? earlier);

    /// <summary>A value for each of <see cref="FieldsOf"/>. Null leaves the field out.</summary>
    IReadOnlyList<JsonNode?> Describe(byte[] summary, SqlType type);

    /// <summary>False only if the file certainly has no value in the range. NULL is in no range.</summary>
    bool MayHold(byte[] summary, SqlType type, ValueRange range);
}

/// <summary>Takes the values of one column of one file, in any order, from one thread at a time.</summary>
public interface ISummaryBuilder
{
    void Add(ColumnValue value);

    /// <returns>Null if the earlier summary cannot take the new values. The whole file is then summarised afresh.</returns>
    byte[]? Finish();
}
