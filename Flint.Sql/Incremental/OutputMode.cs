namespace Flint.Sql.Incremental;

/// <summary>What the index of a streaming aggregate holds.</summary>
public enum OutputMode
{
    /// <summary>Closed windows only.</summary>
    Append,

    /// <summary>The newest value of every group.</summary>
    Update,

    /// <summary>The query's whole result over all input so far.</summary>
    Complete,
}
