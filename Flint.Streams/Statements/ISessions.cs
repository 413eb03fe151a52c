namespace Flint.Streams.Statements;

/// <summary>Where sessions are kept between their statements.</summary>
internal interface ISessions
{
    /// <summary>Runs a statement in the request's session, and keeps what it changes there.</summary>
    Task<SqlResult> RunAsync(SqlRequest request, Func<Session, Task<SqlResult>> work, CancellationToken cancellation);
}
