using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Streams.Names;

namespace Flint.Streams.Statements;

/// <param name="isNamed">False for what requests without a session share. They can only add temporary views to it.</param>
internal sealed class Session(bool isNamed)
{
    private ImmutableDictionary<string, TemporaryView> _views = ImmutableDictionary.Create<string, TemporaryView>(
        StringComparer.OrdinalIgnoreCase);

    public ImmutableDictionary<string, TemporaryView> Views => _views;

    /// <summary>What USE chose, and the database that the request then named. It holds until a request names another.</summary>
    public (Scope Scope, string? Requested)? Used { get; set; }

    public ImmutableSortedDictionary<string, string> Settings { get; set; } = ImmutableSortedDictionary<string, string>.Empty;

    public DateTimeOffset LastUsed { get; set; }

    public void ChangeViews(
        Func<ImmutableDictionary<string, TemporaryView>, ImmutableDictionary<string, TemporaryView>> change) =>
        ImmutableInterlocked.Update(ref _views, change);

    public void RequireName(string statement)
    {
        if (!isNamed)
        {
            throw new FlintException(
                ErrorKind.Invalid,
                "SESSION_REQUIRED",
                $"{statement} needs a session. Give the request a \"session\" of your choosing.");
        }
    }
}

/// <summary>The sessions of one process, in its memory.</summary>
internal sealed class Sessions(TimeProvider time, TimeSpan idleTimeout) : ISessions
{
    public const int MostSessions = 10_000;

    private readonly Dictionary<(bool IsNamed, string Key), Session> _sessions = [];

    public static (bool IsNamed, string Key) KeyOf(SqlRequest request) =>
        request.Session is { } name ? (true, name) : (false, request.Database?.ToLowerInvariant() ?? "");

    public static FlintException TooMany() => new(
        ErrorKind.Unavailable,
        "TOO_MANY_SESSIONS",
        $"{MostSessions} sessions are open. Use a session's name again, or wait until idle ones expire.");

    public Task<SqlResult> RunAsync(SqlRequest request, Func<Session, Task<SqlResult>> work, CancellationToken cancellation) =>
        work(Of(request));

    private Session Of(SqlRequest request)
    {
        var key = KeyOf(request);
        var now = time.GetUtcNow();
        lock (_sessions)
        {
            if (!_sessions.TryGetValue(key, out var session) || now - session.LastUsed > idleTimeout)
            {
                MakeRoom(now);
                session = _sessions[key] = new Session(isNamed: request.Session is not null);
            }

            session.LastUsed = now;
            return session;
        }
    }

    private void MakeRoom(DateTimeOffset now)
    {
        foreach (var (key, _) in _sessions.Where(entry => now - entry.Value.LastUsed > idleTimeout).ToList())
        {
            _sessions.Remove(key);
        }

        if (_sessions.Count >= MostSessions)
        {
            throw TooMany();
        }
    }
}
