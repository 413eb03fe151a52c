using Flint.Sql.Planning;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <param name="Streaming">The index is kept up batch by batch, not computed from all input at once.</param>
/// <param name="IdExpression">Gives each document's id from the output columns.</param>
internal sealed record IndexPlanOptions(
    bool Streaming,
    OutputMode Mode,
    bool HasWatermark,
    SqlFragment? IdExpression,
    DateTimeOffset Now)
{
    /// <summary>
    /// No condition, join or generator drops a streamed row of a <see cref="RowPlan"/>. This gives the id of a record that
    /// has only a key, as a tombstone does.
    /// </summary>
    public bool WithoutFilters { get; init; }
}

/// <summary>How an index's documents follow from its tables.</summary>
internal abstract record IndexPlan
{
    public required IReadOnlyList<Column> Columns { get; init; }

    /// <summary>The scans that read each batch's new input.</summary>
    public required IReadOnlyList<TableScan> Streams { get; init; }

    /// <summary>The scans that read a whole table for each batch.</summary>
    public required IReadOnlyList<TableScan> Lookups { get; init; }

    /// <summary>Whether <c>_id</c> comes from an id expression. Otherwise it is NULL.</summary>
    public required bool HasId { get; init; }
}

/// <summary>Each source row gives its own documents.</summary>
/// <param name="Sql">
/// Gives o0..oN, <c>_id</c>, <c>_split</c>, <c>_pos</c> and <c>_part</c>. The last tells apart the rows that come from one source
/// row, in the same way on every run, and is NULL if there is at most one.
/// </param>
internal sealed record RowPlan(string Sql) : IndexPlan
{
    /// <summary>Whether one source row can give several.</summary>
    public required bool FansOut { get; init; }

    /// <summary>Whether a second run may give other documents, which only a full refresh allows.</summary>
    public required bool IsRandom { get; init; }
}

/// <summary>The documents depend on all input together, and are computed afresh each time.</summary>
/// <param name="Sql">Gives o0..oN, <c>_id</c> and <c>_copy</c>, which numbers equal rows from 1.</param>
internal sealed record WholePlan(string Sql) : IndexPlan;

/// <summary>
/// A streaming aggregate, kept as mergeable partials. Its state columns are the keys k0.., <c>_wend</c> (the end of the group's
/// window, or NULL) and the partials s0.., and all can be stored in Parquet.
/// </summary>
internal abstract record AggregatePlan : IndexPlan
{
    /// <summary>The size of the time window, or 0 if the groups have none.</summary>
    public abstract long WindowMicros { get; }

    public bool Windowed => WindowMicros > 0;

    /// <summary>The result depends on all groups together, as a top-N does. This occurs in complete mode only.</summary>
    public abstract bool Ranked { get; }

    /// <summary>Every partial has a fixed size, and merging them gives what the query gives over all rows at once.</summary>
    public abstract bool MergesPlainly { get; }

    /// <summary>What identifies a group, its window included. Equal values have one form.</summary>
    public abstract IReadOnlyList<Column> Keys { get; }

    /// <summary>The name of the key that is the window's start. Null without a window.</summary>
    public abstract string? WindowKey { get; }

    /// <summary>The names of the state columns, separated by commas.</summary>
    public abstract string StateColumns { get; }

    /// <summary>
    /// One pass over the streams. It gives the state columns, then <c>_ahead</c> (the rows beyond the horizon), <c>_aside</c> and
    /// <c>_timeless</c>. A row counts only in its windows that end after the watermark. If it has none, it forms a group whose
    /// <c>_aside</c> is <c>(_split &lt;&lt; 44) | _pos</c>, and whose <c>_timeless</c> says whether its event time is NULL. For
    /// real groups <c>_aside</c> is NULL.
    /// </summary>
    /// <param name="watermarkMicros">Null if nothing is late.</param>
    /// <param name="observe">Given the SQL of each row's event time and split, it gives one more aggregate to compute.</param>
    public abstract string Partials(long? watermarkMicros, long horizonMicros, Func<string, string, string>? observe = null);

    /// <summary>Turns rows of state columns into one such row per group.</summary>
    /// <param name="relation">A name, or a query in parentheses.</param>
    public abstract string Merge(string relation);

    /// <summary>Turns merged state into the view's rows: o0..oN, <c>_id</c>, the keys and <c>_part</c>.</summary>
    /// <param name="relation">A name, or a query in parentheses.</param>
    public abstract string Finish(string relation);
}
