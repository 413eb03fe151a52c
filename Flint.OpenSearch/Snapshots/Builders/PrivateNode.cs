using System.ComponentModel;
using System.Diagnostics;
using Flint.OpenSearch.Client;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Builders;

/// <summary>An OpenSearch node on loopback, with all its files in one temporary folder. Disposing removes both.</summary>
internal sealed class PrivateNode : IAsyncDisposable
{
    private static readonly TimeSpan StartLimit = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan PollPause = TimeSpan.FromMilliseconds(100);

    private readonly NodeFolder _folder;
    private readonly NodeOutput _output = new();
    private Process? _process;

    private PrivateNode(NodeFolder folder) => _folder = folder;

    public BuilderAddress Address { get; private set; } = null!;

    /// <param name="workDirectory">In which its folder is made.</param>
    /// <param name="heap">As Java takes it, such as <c>2g</c>.</param>
    public static async Task<PrivateNode> StartAsync(string home, string workDirectory, string heap, CancellationToken ct)
    {
        var node = new PrivateNode(new NodeFolder(home, workDirectory));
        try
        {
            node.Launch(heap);
            await node.WaitUntilReadyAsync(ct);
            return node;
        }
        catch
        {
            await node.DisposeAsync();
            throw;
        }
    }

    /// <summary>Why the node has ended, in its own words. Null if it is running.</summary>
    public async Task<FlintException?> ExplainExitAsync()
    {
        // Its connections break a moment before its exit can be seen, and its last lines come a moment after.
        await _process!.WaitForExitAsync().WaitAsync(TimeSpan.FromSeconds(2))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _process.HasExited ? Failed($"ended with exit code {_process.ExitCode}") : null;
    }

    public async ValueTask DisposeAsync()
    {
        if (_process is not null)
        {
            // Nothing in it is worth an orderly stop.
            _process.Kill(entireProcessTree: true);
            await ExplainExitAsync();
            Watchdog.Dismiss(_process);
            _process.Dispose();
        }

        _folder.Delete();
    }

    private void Launch(string heap)
    {
        var start = _folder.Prepare(heap);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        Watchdog.Guard(start, _folder.Root);
        try
        {
            _process = Process.Start(start)!;
        }
        catch (Win32Exception fault)
        {
            throw new FlintException(
                ErrorKind.Failed, "BUILDER_FAILED", $"Cannot run '{start.FileName}': {fault.Message}", fault);
        }

        _process.OutputDataReceived += (_, line) => _output.Note(line.Data, isError: false);
        _process.ErrorDataReceived += (_, line) => _output.Note(line.Data, isError: true);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    private async Task WaitUntilReadyAsync(CancellationToken ct)
    {
        var started = Stopwatch.GetTimestamp();
        while (!_process!.HasExited)
        {
            if (_folder.FindUrl() is { } url && await IsGreenAsync(url, ct))
            {
                Address = new BuilderAddress(url, _folder.Repositories, _folder.Repositories);
                return;
            }

            if (Stopwatch.GetElapsedTime(started) > StartLimit)
            {
                throw Failed($"was not ready after {StartLimit.TotalMinutes} minutes");
            }

            await Task.Delay(PollPause, ct);
        }

        throw (await ExplainExitAsync())!;
    }

    private static async Task<bool> IsGreenAsync(Uri url, CancellationToken ct)
    {
        using var client = new OpenSearchClient(new OpenSearchOptions { Url = url, Retry = new RetryOptions { MaxRetries = 0 } });
        try
        {
            return (await client.SendAsync(HttpMethod.Get, "/_cluster/health?wait_for_status=green", ct)).Succeeded;
        }
        catch (FlintException)
        {
            return false;
        }
    }

    private FlintException Failed(string how) =>
        new(ErrorKind.Failed, "BUILDER_FAILED", $"The OpenSearch node from '{_folder.Home}' {how}. {_output.Cause()}");
}
