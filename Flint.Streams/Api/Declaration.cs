namespace Flint.Streams;

/// <summary>SQL that says what should exist: a configured table or job as its CREATE statement, or a whole script.</summary>
/// <param name="Origin">Named in errors, such as <c>flint.conf, line 12: jobs.errors</c> or a script's path.</param>
internal sealed record Declaration(string Origin, string Sql)
{
    /// <summary>The current database for its statements, which is created if it is missing.</summary>
    public string? Database { get; init; }
}
