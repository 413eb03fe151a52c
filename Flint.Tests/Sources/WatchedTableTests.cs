using Flint.Streams.Sources;
using Flint.Streams.Sources.Local;
using Flint.Streams.Sources.Local.Watching;

namespace Flint.Tests.Sources;

public sealed class WatchedTableTests : IDisposable
{
    private static readonly SourceOptions Followed = new() { FilesWorthFollowing = 0, ListingInterval = TimeSpan.FromHours(1) };

    private readonly SourceBench _bench = new(Followed);

    public void Dispose() => _bench.Dispose();

    [LinuxFact]
    public async Task New_grown_and_renamed_files_and_new_folders_are_read_without_a_whole_listing()
    {
        var reader = await FollowAsync(_bench);
        _bench.Write("written.log", "two\n");
        Assert.Equal(["two"], await reader.ReadAsync());

        _bench.Write(".staged", "three\n");
        _bench.Move(".staged", "moved.log");
        _bench.Write("day=2/hour=1/new.log", "four\n");
        Assert.Equal(["four", "three"], (await reader.ReadAsync()).Order());

        _bench.Append("day=2/hour=1/new.log", "five\n");
        _bench.Append("app.log", "six\n");
        _bench.Move("app.log", "app.log.1");
        Assert.Equal(["five", "six"], (await reader.ReadAsync()).Order());

        _bench.Write("slow.log", "seven");
        Assert.Empty(await reader.ReadAsync());
        _bench.Settle();
        Assert.Equal(["seven"], await reader.ReadAsync());
        Assert.Equal(1, WholeListingsOf(reader));
    }

    [LinuxFact]
    public async Task What_was_offered_and_not_committed_is_offered_again()
    {
        var reader = await FollowAsync(_bench);
        _bench.Append("app.log", "two\n");
        await reader.DiscoverAsync();
        Assert.Equal(["two"], await reader.ReadAsync());
    }

    [LinuxFact]
    public async Task The_target_of_a_link_is_looked_at_although_no_event_tells_of_it()
    {
        var reader = await FollowAsync(_bench);
        File.CreateSymbolicLink(_bench.PathOf("link.log"), "../outside.log");
        Assert.Empty(await reader.ReadAsync());

        _bench.Write("../outside.log", "two\n");
        Assert.Equal(["two"], await reader.ReadAsync());
        _bench.Append("../outside.log", "three\n");
        Assert.Equal(["three"], await reader.ReadAsync());
        Assert.Equal(1, WholeListingsOf(reader));
    }

    [LinuxFact]
    public async Task A_folder_that_is_swapped_further_up_is_listed_and_then_watched()
    {
        _bench.Write("blue/logs/a.log", "one\n");
        _bench.Write("green/logs/b.log", "two\n");
        var reader = await _bench.LinesAsync("blue/logs");
        reader.Source.Watch(() => { });
        Assert.Equal(["one"], await reader.ReadAsync());

        Directory.Move(_bench.PathOf("blue"), _bench.PathOf("old"));
        Directory.Move(_bench.PathOf("green"), _bench.PathOf("blue"));
        Assert.Equal(["two"], await reader.ReadAsync());
        _bench.Write("blue/logs/c.log", "three\n");
        Assert.Equal(["three"], await reader.ReadAsync());
        Assert.Equal(2, WholeListingsOf(reader));
    }

    [LinuxFact]
    public async Task A_change_without_an_event_is_found_at_once_by_a_manual_refresh()
    {
        var reader = await FollowAsync(_bench);
        AppendUnnoticed(_bench, "two\n");
        Assert.Empty(await reader.ReadAsync());
        Assert.Equal(["two"], await reader.ReadAsync(DiscoveryMode.Manual));
    }

    [LinuxFact]
    public async Task A_change_without_an_event_is_found_by_the_next_run_of_a_job_that_runs_seldom()
    {
        var reader = await FollowAsync(_bench);
        AppendUnnoticed(_bench, "two\n");
        _bench.Clock.Slept = TimeSpan.FromHours(2);
        Assert.Equal(["two"], await reader.ReadAsync());
    }

    [LinuxFact]
    public async Task A_change_without_an_event_is_found_by_the_audit_and_events_are_then_not_relied_on()
    {
        using var bench = new SourceBench(Followed with { ListingInterval = TimeSpan.FromMilliseconds(10) });
        using var beats = new SemaphoreSlim(0);
        var reader = await FollowAsync(bench);
        using var subscription = reader.Source.Watch(() => beats.Release());
        AppendUnnoticed(bench, "two\n");

        List<string> rows = [];
        while (rows.Count == 0 && await beats.WaitAsync(TimeSpan.FromMinutes(1)))
        {
            rows = await reader.ReadAsync();
        }

        Assert.Equal(["two"], rows);
        AppendUnnoticed(bench, "three\n");
        Assert.Equal(["three"], await reader.ReadAsync());
    }

    [LinuxFact]
    public async Task Audits_of_a_table_that_changes_with_events_cause_no_whole_listing()
    {
        using var bench = new SourceBench(Followed with { ListingInterval = TimeSpan.FromMilliseconds(1) });
        var reader = await FollowAsync(bench);
        for (var file = 0; file < 40; file++)
        {
            bench.Write($"{file}.log", $"{file}\n");
            Assert.Equal([$"{file}"], await reader.ReadAsync());
        }

        Assert.Equal(1, WholeListingsOf(reader));
    }

    [LinuxFact]
    public async Task More_changes_than_are_kept_lead_to_a_whole_listing()
    {
        var reader = await FollowAsync(_bench);
        for (var file = 0; file < FolderWatch.MostPaths; file++)
        {
            _bench.Move(file == 0 ? "app.log" : $".{file - 1}", $".{file}");
        }

        _bench.Write("late.log", "two\n");
        Assert.Equal(["two"], await reader.ReadAsync());
        Assert.Equal(2, WholeListingsOf(reader));
    }

    [LinuxFact]
    public void An_overflow_of_the_kernels_queue_is_told_to_the_listeners()
    {
        var capacity = int.Parse(File.ReadAllText("/proc/sys/fs/inotify/max_queued_events"));
        using var inotify = Inotify.TryStart();
        using var flooded = new ManualResetEventSlim();
        var heardOfLoss = false;
        _bench.Write("0", "");
        inotify.Add(_bench.Folder, name =>
        {
            flooded.Wait();
            heardOfLoss |= name is null;
        });

        // A rename is two events, and the watcher reads about a thousand before it first waits.
        for (var rename = 0; rename < (capacity / 2) + 1000; rename++)
        {
            _bench.Move($"{rename % 2}", $"{(rename + 1) % 2}");
        }

        flooded.Set();
        inotify.Deliver();
        Assert.True(heardOfLoss);
    }

    private static async Task<TableReader> FollowAsync(SourceBench bench)
    {
        bench.Write("app.log", "one\n");
        var reader = await bench.LinesAsync("", "recursiveFileLookup=true");
        reader.Source.Watch(() => { });
        Assert.Equal(["one"], await reader.ReadAsync());
        return reader;
    }

    private static int WholeListingsOf(TableReader reader) => ((LocalFileSource)reader.Source).WholeListings;

    /// <summary>The folder of a file hears nothing of a write through a hard link in another.</summary>
    private static void AppendUnnoticed(SourceBench bench, string text)
    {
        bench.Link("app.log", "../second-name");
        bench.Append("../second-name", text);
        File.Delete(bench.PathOf("../second-name"));
    }

    private sealed class LinuxFactAttribute : FactAttribute
    {
        public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "Only Linux's watcher names what has changed.";
    }
}
