using Flint.OpenSearch;
using Flint.Streams;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Service;

/// <summary>A service that reaches OpenSearch through a fault proxy, in small bulks and with short pauses.</summary>
internal sealed record ProxiedFlint(TestFlint Flint, FaultProxy Proxy) : IAsyncDisposable
{
    public static async Task<ProxiedFlint> StartAsync(Func<FlintOptions, FlintOptions> configure = null)
    {
        var proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        var pause = TimeSpan.FromMilliseconds(1);
        var openSearch = new OpenSearchOptions
        {
            Url = proxy.Url,
            BatchCount = 3,
            Retry = new RetryOptions { MaxRetries = 1, BulkMaxRetries = 1, InitialBackoff = pause, BulkInitialBackoff = pause },
        };
        var flint = await TestFlint.StartAsync(
            options => (configure?.Invoke(options) ?? options) with { OpenSearch = openSearch });
        return new ProxiedFlint(flint, proxy);
    }

    /// <summary>Runs a statement, and crashes the service at one of its requests if it makes that many.</summary>
    /// <param name="applied">Whether OpenSearch has carried out that request.</param>
    /// <returns>Whether it crashed.</returns>
    public async Task<bool> CrashAtAsync(string sql, int request, bool applied, Func<ProxiedRequest, bool> counted = null)
    {
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var down = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Proxy.Choose = seen => counted?.Invoke(seen) == false || request-- > 0 ? null : async (held, forward) =>
        {
            if (applied && !reached.Task.IsCompleted)
            {
                await forward(held);
            }

            reached.TrySetResult();
            await down.Task;
            return null;
        };

        using var caller = new CancellationTokenSource();
        var statement = Flint.SqlAsync(sql, caller.Token);
        if (await Task.WhenAny(statement, reached.Task) == statement)
        {
            Proxy.Heal();
            down.SetResult();
            await statement;
            return false;
        }

        await Flint.CrashAsync(whileDown: () =>
        {
            Proxy.Heal();
            caller.Cancel();
            down.SetResult();
        });
        return true;
    }

    public async ValueTask DisposeAsync()
    {
        Proxy.Heal();
        await Flint.DisposeAsync();
        await Proxy.DisposeAsync();
    }
}
