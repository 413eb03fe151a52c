using System.Diagnostics;
using Flint.Sql.Errors;
using Microsoft.Extensions.Logging;

namespace Flint.Streams.Cluster.Membership;

/// <summary>Machines start in any order, so a service waits for its journal and its fellows, and says so.</summary>
internal sealed class StartupWait(ILogger log, CancellationToken stopping)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan FirstReport = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LaterReports = TimeSpan.FromSeconds(30);

    public CancellationToken Stopping => stopping;

    /// <summary>Repeats the step for as long as it fails with a passing fault.</summary>
    public async Task RunAsync(Func<Task> step)
    {
        var waited = Stopwatch.StartNew();
        var nextReport = FirstReport;
        while (true)
        {
            try
            {
                await step();
                return;
            }
            catch (FlintException fault) when (fault.Kind == ErrorKind.Unavailable)
            {
                if (waited.Elapsed >= nextReport)
                {
                    ClusterLog.Waiting(log, fault.Message);
                    nextReport = waited.Elapsed + LaterReports;
                }
            }

            await Task.Delay(Pause, stopping);
        }
    }
}
