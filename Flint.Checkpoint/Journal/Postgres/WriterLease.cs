using System.Diagnostics;
using Flint.Sql.Errors;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>A process that may write the journal.</summary>
/// <param name="Id">Never used again.</param>
/// <param name="Place">What only one process can hold at a time, such as a port or a data directory of one machine.</param>
/// <param name="Address">Where its cluster can be joined. Null for a process that works alone.</param>
internal sealed record Writer(string Id, string Place, string? Address)
{
    /// <summary>When it last renewed its lease.</summary>
    public DateTime SeenAt { get; init; }
}

/// <summary>
/// This process's row among the journal's writers, who are one process alone or the nodes of one cluster. Without the row it
/// can store no event, and a row that has been struck off never returns.
/// </summary>
/// <param name="term">How long one renewal lets it change things outside the journal.</param>
internal sealed class WriterLease(PostgresDatabase database, TimeSpan term) : IDisposable
{
    // Nobody could renew while the server was down, so that time does not count.
    private const string IsAlive = "greatest(seen_at, pg_postmaster_start_time()) + 1.5 * lease > now()";
    private const string LiveOthers = $"flint_writers WHERE place <> @place AND {IsAlive}";
    private const string MayStrike = "EXISTS (SELECT FROM flint_writers WHERE id = @id)";

    /// <summary>For how many terms others must fail to renew while this process can, before they count as cut off.</summary>
    private const int TermsUntilCutOff = 3;

    private readonly CancellationTokenSource _ended = new();
    private readonly TaskCompletionSource _lost = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long _renewedAt;
    private long _steadySince;
    private volatile string[] _cutOff = [];

    public TimeSpan Term => term;

    /// <summary>The writer's id. Empty until the lease is taken.</summary>
    public string Holder { get; private set; } = "";

    /// <summary>Ends if the lease is taken away.</summary>
    public Task Lost => _lost.Task;

    /// <summary>The writers that have not reached the database for a long while, all through which this one has.</summary>
    public IReadOnlyList<string> CutOff => IsCurrent ? _cutOff : [];

    private bool IsCurrent => !Lost.IsCompleted && Stopwatch.GetElapsedTime(Volatile.Read(ref _renewedAt)) < term;

    public Task<List<Writer>> ListOthersAsync(Writer self, CancellationToken cancellation) => database.QueryAsync(
        $"SELECT id, place, address, seen_at FROM {LiveOthers} ORDER BY id",
        row => new Writer(row.GetString(0), row.GetString(1), row.IsDBNull(2) ? null : row.GetString(2))
        {
            SeenAt = row.GetDateTime(3),
        },
        cancellation,
        ("place", self.Place));

    /// <summary>Succeeds if no other writer is alive, and strikes off those that only seem dead.</summary>
    public Task<bool> TryTakeAloneAsync(Writer self, CancellationToken cancellation) => TryTakeAsync(
        self,
        strikeIf: $"NOT EXISTS (SELECT FROM {LiveOthers})",
        takeIf: "NOT EXISTS (SELECT FROM flint_writers)",
        fellows: [],
        cancellation);

    /// <summary>Succeeds if one of these fellow nodes is still a writer.</summary>
    public Task<bool> TryTakeBesideAsync(Writer self, string[] fellows, CancellationToken cancellation) => TryTakeAsync(
        self,
        strikeIf: "place = @place",
        takeIf: "EXISTS (SELECT FROM flint_writers WHERE id = ANY(@fellows))",
        fellows,
        cancellation);

    /// <summary>Does nothing if this process has been struck off itself.</summary>
    public Task StrikeAsync(string writer, CancellationToken cancellation) => database.ExecuteAsync(
        $"DELETE FROM flint_writers WHERE id = @other AND {MayStrike}", cancellation, ("other", writer), ("id", Holder));

    /// <summary>Strikes off a writer whose lease has run out.</summary>
    /// <returns>Whether that one is no writer now, and this process still is.</returns>
    public Task<bool> TryStrikeDeadAsync(string writer, CancellationToken cancellation) => database.AnyAsync(
        $"""
        DELETE FROM flint_writers WHERE id = @other AND NOT ({IsAlive}) AND {MayStrike};
        SELECT WHERE {MayStrike} AND NOT EXISTS (SELECT FROM flint_writers WHERE id = @other)
        """,
        cancellation,
        ("other", writer), ("id", Holder));

    /// <summary>Asks the database only if the last renewal is too old, as it is after the process was frozen.</summary>
    public Task RequireAsync(CancellationToken cancellation) => IsCurrent ? Task.CompletedTask : RenewAsync(cancellation);

    public async Task RenewAsync(CancellationToken cancellation)
    {
        var askedAt = Stopwatch.GetTimestamp();
        if (Lost.IsCompleted || await TryRenewAsync(cancellation) is not [var silent])
        {
            if (Holder.Length > 0)
            {
                GiveUp();
            }

            throw new FlintException(ErrorKind.Unavailable, "NODE_DEPOSED",
                "This process may no longer write the journal, and is stopping. Use another node, or start it again.");
        }

        if (!IsCurrent)
        {
            Volatile.Write(ref _steadySince, Stopwatch.GetTimestamp());
        }

        _cutOff = Stopwatch.GetElapsedTime(Volatile.Read(ref _steadySince)) > TermsUntilCutOff * term ? silent : [];
        Volatile.Write(ref _renewedAt, askedAt);
    }

    public void GiveUp() => _lost.TrySetResult();

    /// <summary>Lets the next process start at once, where it would otherwise wait for the lease to run out.</summary>
    public async Task ReleaseAsync(CancellationToken cancellation)
    {
        await _ended.CancelAsync();
        await StrikeAsync(Holder, cancellation);
    }

    public void Dispose() => _ended.Cancel();

    /// <returns>One row with the writers that are long silent, or none if this one has been struck off.</returns>
    private Task<List<string[]>> TryRenewAsync(CancellationToken cancellation) => database.QueryAsync(
        $"""
        UPDATE flint_writers SET seen_at = now() WHERE id = @id
        RETURNING array(SELECT id FROM flint_writers WHERE id <> @id AND seen_at + {TermsUntilCutOff} * lease < now())
        """,
        row => row.GetFieldValue<string[]>(0),
        cancellation,
        ("id", Holder));

    private async Task<bool> TryTakeAsync(
        Writer self, string strikeIf, string takeIf, string[] fellows, CancellationToken cancellation)
    {
        var askedAt = Stopwatch.GetTimestamp();
        var isTaken = await database.AnyAsync(
            $"""
            BEGIN ISOLATION LEVEL READ COMMITTED;
            LOCK TABLE flint_writers IN EXCLUSIVE MODE;
            DELETE FROM flint_writers WHERE {strikeIf};
            INSERT INTO flint_writers SELECT @id, @place, nullif(@address, ''), @term, now() WHERE {takeIf} RETURNING id;
            COMMIT
            """,
            cancellation,
            ("id", self.Id), ("place", self.Place), ("address", self.Address ?? ""), ("term", term), ("fellows", fellows));
        if (isTaken)
        {
            Holder = self.Id;
            Volatile.Write(ref _steadySince, askedAt);
            Volatile.Write(ref _renewedAt, askedAt);
            _ = KeepAsync(_ended.Token);
        }

        return isTaken;
    }

    private async Task KeepAsync(CancellationToken ended)
    {
        using var timer = new PeriodicTimer(term / 3);
        while (!Lost.IsCompleted && await timer.WaitForNextTickAsync(ended))
        {
            // A renewal that hangs on a dead connection must not hold up the next, or this process would seem cut off.
            using var limit = CancellationTokenSource.CreateLinkedTokenSource(ended);
            limit.CancelAfter(term);

            // Whoever needs the lease meets the same fault, and reports it.
            await RenewAsync(limit.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
