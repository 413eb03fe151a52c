using System.Diagnostics;
using Flint.Benchmarks.Servers;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.Streams;
using Flint.Tests.Service;

namespace Flint.Tests.RealOpenSearch;

/// <summary>
/// A node of the distribution in FLINT_TEST_OPENSEARCH_HOME, on loopback. It takes only small requests, and few at a time, so
/// that a little input meets its refusals. Using it skips the test if there is no distribution.
/// </summary>
public sealed class RealNode : IAsyncLifetime
{
    public const int RequestLimit = 128 * 1024;
    public const string Heap = "512m";

    private static readonly HttpClient Http = new();
    private static readonly TimeSpan StartLimit = TimeSpan.FromMinutes(5);

    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"flint-opensearch-{Guid.NewGuid():N}");
    private string _home;
    private ProcessStartInfo _start;
    private Process _process;

    /// <summary>A distribution that this user can start.</summary>
    public string Home => _home ?? throw new SkipException("Set FLINT_TEST_OPENSEARCH_HOME to an unpacked OpenSearch.");

    public Uri Url { get; private set; }

    /// <summary>The node's <c>path.repo</c>.</summary>
    public string Repositories { get; private set; }

    public async Task InitializeAsync()
    {
        if (Environment.GetEnvironmentVariable("FLINT_TEST_OPENSEARCH_HOME") is not { Length: > 0 } home)
        {
            return;
        }

        _home = Environment.IsPrivilegedProcess ? HomeThatRunsAsNobody(Path.GetFullPath(home)) : home;
        var files = new NodeFolder(_home, _folder);
        (Url, Repositories) = (new Uri($"http://127.0.0.1:{SparePort.Find()}"), files.Repositories);
        _start = files.Prepare(Heap);
        _start.RedirectStandardOutput = _start.RedirectStandardError = true;
        _start.Environment["OPENSEARCH_JAVA_OPTS"] += " -XX:TieredStopAtLevel=1";
        _start.ArgumentList.Remove("-Ehttp.port=0");
        _start.ArgumentList.Add($"-Ehttp.port={Url.Port}");
        _start.ArgumentList.Add($"-Ehttp.max_content_length={RequestLimit}b");
        _start.ArgumentList.Add("-Ethread_pool.write.size=1");
        _start.ArgumentList.Add("-Ethread_pool.write.queue_size=2");

        // Otherwise the node lifts a disk's block that a test has set, and sets one on a machine whose disk is nearly full.
        _start.ArgumentList.Add("-Ecluster.routing.allocation.disk.threshold_enabled=false");
        await StartAsync();
    }

    public async Task DisposeAsync()
    {
        await KillAsync();
        if (Directory.Exists(_folder))
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    /// <summary>Sends SIGKILL, and starts the node again on its data and its port once the work is done.</summary>
    public async Task WhileKilledAsync(Func<Task> work)
    {
        await KillAsync();
        try
        {
            await work();
        }
        finally
        {
            await StartAsync();
        }
    }

    internal Task<TestFlint> StartFlintAsync(Func<FlintOptions, FlintOptions> configure = null)
    {
        _ = Home;
        return TestFlint.StartAsync(configure, store: Url);
    }

    // OpenSearch refuses to run as root.
    private string HomeThatRunsAsNobody(string home)
    {
        var standIn = Path.Combine(_folder, "home");
        var script = Path.Combine(Directory.CreateDirectory(Path.Combine(standIn, "bin")).FullName, "opensearch");
        Directory.CreateSymbolicLink(Path.Combine(standIn, "config"), Path.Combine(home, "config"));
        Directory.CreateSymbolicLink(Path.Combine(standIn, "plugins"), Path.Combine(home, "plugins"));
        File.WriteAllText(script, $"""
            #!/bin/sh
            chown -R nobody "$(dirname "$OPENSEARCH_PATH_CONF")"
            export OPENSEARCH_HOME='{home}'
            exec setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups "$OPENSEARCH_HOME/bin/opensearch" "$@"
            """);
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        }

        return standIn;
    }

    private async Task StartAsync()
    {
        var output = new NodeOutput();
        _process = Process.Start(_start);
        _process.OutputDataReceived += (_, line) => output.Note(line.Data, isError: false);
        _process.ErrorDataReceived += (_, line) => output.Note(line.Data, isError: true);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        var waited = Stopwatch.StartNew();
        while (!await IsReadyAsync())
        {
            Assert.False(_process.HasExited || waited.Elapsed > StartLimit, $"OpenSearch did not start. {output.Cause()}");
            await Task.Delay(200);
        }
    }

    private async Task<bool> IsReadyAsync()
    {
        try
        {
            using var reply = await Http.GetAsync(new Uri(Url, "_cluster/health?wait_for_status=yellow"));
            return reply.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    private async Task KillAsync()
    {
        using var process = _process;
        _process = null;
        process?.Kill(entireProcessTree: true);
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }
}

// A starting node takes every core, which would starve tests that ran beside it.
[CollectionDefinition(nameof(RealNode), DisableParallelization = true)]
public sealed class SharedRealNode : ICollectionFixture<RealNode>;
