using Akka.Actor;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster.Membership;

/// <summary>Takes a journal in PostgreSQL for one process alone, as its lock takes a data directory.</summary>
internal static class SoleWriter
{
    /// <summary>A service waits for the journal as long as it takes. A command waits only for a dead holder's lease.</summary>
    public static async Task TakeAsync(FlintRuntime runtime, PostgresJournal journal, StartupWait wait)
    {
        var options = runtime.Options;
        if (options.RunJobs)
        {
            await wait.RunAsync(() => journal.OpenAsync(createsTables: true, wait.Stopping));
        }
        else
        {
            await journal.OpenAsync(createsTables: !options.OnlyReads, wait.Stopping);
        }

        if (options.OnlyReads)
        {
            return;
        }

        var place = $"the process with the data directory {Path.GetFullPath(options.DataDirectory)} on {Environment.MachineName}";
        await WaitForLeaseAsync(journal.Lease, new Writer(Guid.NewGuid().ToString(), place, Address: null), options, wait);
        ReleaseOnShutdown(runtime.Actors, journal.Lease);
        _ = StopWhenSupersededAsync(runtime, journal.Lease);
    }

    public static void ReleaseOnShutdown(ActorSystem system, WriterLease lease) =>
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseBeforeActorSystemTerminate, "release-flint", async () =>
        {
            // If this fails, the lease runs out by itself.
            using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(3));
            await lease.ReleaseAsync(limit.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return Akka.Done.Instance;
        });

    private static Task WaitForLeaseAsync(WriterLease lease, Writer self, FlintOptions options, StartupWait wait)
    {
        List<Writer>? first = null;
        return wait.RunAsync(async () =>
        {
            if (await lease.TryTakeAloneAsync(self, wait.Stopping))
            {
                return;
            }

            // A holder that renews its lease is alive, so a command need not wait for the lease to run out.
            var holders = await lease.ListOthersAsync(self, wait.Stopping);
            var isAlive = holders.Except(first ??= holders).Any();
            throw new FlintException(
                isAlive && !options.RunJobs ? ErrorKind.Conflict : ErrorKind.Unavailable,
                "JOURNAL_IN_USE",
                $"The journal is in use by {string.Join(", ", holders.Select(holder => holder.Place))}. "
                + "Send statements to that service with 'flint sql --server URL', or stop it first.");
        });
    }

    private static async Task StopWhenSupersededAsync(FlintRuntime runtime, WriterLease lease)
    {
        await lease.Lost;
        ClusterLog.Superseded(runtime.Log);
        await runtime.Actors.Terminate();
    }
}
