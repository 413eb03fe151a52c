using System.Diagnostics;
using System.Runtime.Versioning;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.Sql.Errors;
using Flint.Tests.Hosting;

namespace Flint.Tests.Snapshots;

/// <summary>A shell script stands in for <c>bin/opensearch</c>.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class PrivateNodeTests : IDisposable
{
    private readonly Workspace _workspace = new();

    private string Home => Path.Combine(_workspace.Root, "home");

    private string Work => Directory.CreateDirectory(Path.Combine(_workspace.Root, "work")).FullName;

    public void Dispose() => _workspace.Dispose();

    [SkippableFact]
    public async Task A_node_gets_its_own_folder_on_loopback_and_both_go_afterwards()
    {
        await using var server =
            await Recorded.ReplayAsync([new("GET", "/_cluster/health?wait_for_status=green", null, 200, "green")]);
        Install($"""
            echo 127.0.0.1:{server.Url.Port} > "$(sed -n 's/^-Epath.logs=//p' seen)/http.ports"
            exec sleep 600
            """);

        await using (var node = await PrivateNode.StartAsync(Home, Work, "1g", default))
        {
            Assert.Equal(server.Url, node.Address.Url);
            var seen = File.ReadAllLines(Path.Combine(Home, "seen"));
            HashSet<string> expected =
                ["-Enetwork.host=127.0.0.1", $"-Epath.repo={node.Address.Folder}", "-Xms1g -Xmx1g", "-XX:+UseG1GC"];
            Assert.Superset(expected, seen.ToHashSet());
            Assert.DoesNotContain(seen, line => line.Contains("gc.log") || line.Contains("security"));
        }

        Assert.False(IsRunning());
        Assert.Empty(Directory.GetFileSystemEntries(Work));
    }

    [SkippableTheory]
    [InlineData(1, "can not run opensearch as root")]
    [InlineData(2, "unknown setting [plugins.security.disabled]")]
    [InlineData(3, "no log4j2.properties found")]
    [InlineData(4, "already set")]
    [InlineData(5, "Address already in use")]
    public async Task A_failed_start_shows_its_cause(int recording, string cause)
    {
        var start = Recorded.Read("2.19/node-start.json")[recording];
        var stderr = _workspace.Write("stderr", string.Concat(start["stderr"].AsArray().Select(line => $"{line}\n")));
        Install($"cat '{stderr}' >&2; exit {start["exit"]}");

        var failure = await Assert.ThrowsAsync<FlintException>(() => PrivateNode.StartAsync(Home, Work, "1g", default));
        Assert.Contains(cause, failure.Message);
        Assert.DoesNotContain("WARNING", failure.Message);
        Assert.Empty(Directory.GetFileSystemEntries(Work));
    }

    [Fact]
    public async Task A_missing_home_is_named()
    {
        var failure = await Assert.ThrowsAsync<FlintException>(() => PrivateNode.StartAsync(Home, Work, "1g", default));
        Assert.Contains($"'{Home}' is not an OpenSearch home", failure.Message);
    }

    [SkippableTheory]
    [InlineData("touch started; exec sleep 600")]
    [InlineData("kill -9 $PPID; touch started; exec sleep 600")]
    [InlineData("sleep 600 & echo $! > pid; touch started; wait")]
    public async Task A_node_does_not_outlive_a_killed_build(string script)
    {
        Install(script);
        string[] build = ["--query", "SELECT 1 AS n", "--index", "one", "--shards", "1", "--repository", "repository"];
        await using (new FlintProcess(
            _workspace,
            ["snapshot", "build", .. build, "--opensearch-home", Home, "--work-dir", Work, .. _workspace.SharedArguments]))
        {
            await Patiently.UntilAsync(() => File.Exists(Path.Combine(Home, "started")));
        }

        await Patiently.UntilAsync(() => Directory.GetFileSystemEntries(Work).Length == 0 && !IsRunning());
    }

    private void Install(string behaviour)
    {
        Skip.If(OperatingSystem.IsWindows(), "The stand-in is a shell script.");
        _workspace.Write("home/config/log4j2.properties", "");
        _workspace.Write("home/config/jvm.options", "-XX:+UseG1GC\n-Xlog:gc*:file=logs/gc.log\n");
        var script = _workspace.Write("home/bin/opensearch", $"""
            #!/bin/sh
            cd "$OPENSEARCH_HOME"
            echo $$ > pid
            printf '%s\n' "$@" "$OPENSEARCH_JAVA_OPTS" | cat - "$OPENSEARCH_PATH_CONF/jvm.options" > seen
            {behaviour}
            """);
        File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    // An orphan that nothing reaps is still listed, without memory.
    private bool IsRunning()
    {
        try
        {
            using var process = Process.GetProcessById(int.Parse(File.ReadAllText(Path.Combine(Home, "pid"))));
            return process.WorkingSet64 > 0;
        }
        catch (Exception gone) when (gone is ArgumentException or InvalidOperationException)
        {
            return false;
        }
    }
}
