using System.Diagnostics;
using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Flint.Tests.Streaming;
using Xunit.Abstractions;

namespace Flint.Tests.Resilience;

/// <summary>FLINT_TEST_BATCHES makes a longer run, which also judges memory and so must have the process to itself.</summary>
public sealed class FlatnessTests(ITestOutputHelper log)
{
    private const int BatchesPerRound = 100;

    [Fact]
    public async Task Journal_state_and_replay_stay_flat_while_files_come_and_go()
    {
        var isLong = int.TryParse(Environment.GetEnvironmentVariable("FLINT_TEST_BATCHES"), out var batches);
        var rounds = isLong ? batches / BatchesPerRound : 4;
        await using var flint = await TestFlint.StartAsync(options => options with
        {
            Sources = options.Sources with { ForgetAfter = TimeSpan.Zero },
            DeadLetterRetention = 10,
        });
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} OPTIONS (maxFilesPerTrigger '1') LOCATION '{{dir}}/t'");
        await flint.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT window.start, sum(n) AS total FROM t GROUP BY TUMBLE(time, '1 minute')
            WITH (auto_refresh = true, watermark_delay = '1 minute', output_mode = 'update', max_bad_row_ratio = 1)
            """);

        var footprints = new List<Footprint>();
        for (var round = 0; round < rounds; round++)
        {
            var started = Stopwatch.GetTimestamp();
            var files = Enumerable.Range(round * BatchesPerRound, BatchesPerRound)
                .Select(number => Deliver(flint, number))
                .ToList();
            await HasReadAsync(flint, (round + 1) * BatchesPerRound);
            var took = Stopwatch.GetElapsedTime(started);
            footprints.Add(await MeasureAsync(flint));
            log.WriteLine($"{(round + 1) * BatchesPerRound}: {footprints[^1]}, {took.TotalSeconds:F1} s");
            files.ForEach(File.Delete);
        }

        Assert.All(footprints, footprint =>
        {
            Assert.InRange(footprint.JournalBytes, 1, 1_000_000);
            Assert.InRange(footprint.CheckpointFiles, 1, 33);
            Assert.InRange(footprint.CheckpointBytes, 1, 50_000);
            Assert.InRange(footprint.ScratchEntries, 0, 2);

            // Room for three rounds' files: a removed one is forgotten at the listing after the one that found it gone.
            Assert.InRange(footprint.SnapshotBytes, 1, 75_000);
        });
        if (isLong)
        {
            Assert.InRange(footprints[^1].HeapBytes, 1, footprints[rounds / 4].HeapBytes + (16 << 20));
            Assert.InRange(footprints[^1].DataDirectoryBytes, 1, footprints[rounds / 4].DataDirectoryBytes + (1 << 20));
        }

        var restarted = Stopwatch.GetTimestamp();
        await flint.RestartAsync();
        await flint.StatusAsync("v");
        log.WriteLine($"Restarted in {Stopwatch.GetElapsedTime(restarted).TotalSeconds:F2} s");
        Deliver(flint, rounds * BatchesPerRound);
        await TestFlint.EventuallyAsync(async () =>
            Assert.Equal([$"[{(rounds * BatchesPerRound) + 1}]"], await flint.RowsAsync("SELECT sum(total) FROM v")));
    }

    [Fact]
    public async Task The_more_files_an_index_remembers_the_rarer_are_its_snapshots()
    {
        await using var flint = await TestFlint.StartAsync(options => options with { RunJobs = false });
        await flint.CreateViewAsync("incremental_refresh = true");
        for (var file = 2; file <= 2400; file++)
        {
            flint.Write($"t/{file}.json", "");
        }

        Assert.Equal(200, await NextSnapshotAsync(after: 0));
        Assert.Equal(500, await NextSnapshotAsync(after: 200));

        async Task<long> NextSnapshotAsync(long after)
        {
            const string Newest = "SELECT coalesce(max(sequence_number), 0) FROM snapshot";
            while (StorageFaults.CountInJournal(flint.Options.DataDirectory, Newest) == after)
            {
                await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
            }

            return StorageFaults.CountInJournal(flint.Options.DataDirectory, Newest);
        }
    }

    // In steps, as each wait has a limit.
    private static async Task HasReadAsync(TestFlint flint, int files)
    {
        for (var read = files - BatchesPerRound + 10; read <= files; read += 10)
        {
            await TestFlint.EventuallyAsync(
                async () => Assert.True((await flint.StatusAsync("v")).Counters.RowsProcessed >= read));
        }
    }

    private static string Deliver(TestFlint flint, int number) =>
        flint.Write($"t/{number:d6}.json", new LogRow(number * 5, "a", 1).ToString(), number % 10 == 0 ? "{broken" : "");

    private static async Task<Footprint> MeasureAsync(TestFlint flint)
    {
        const string OfIndex = "WHERE persistence_id LIKE 'index-%'";
        var data = flint.Options.DataDirectory;

        // The journal is compacted in the background. What it holds then is what a restart replays.
        await TestFlint.EventuallyAsync(() => Task.Run(() =>
        {
            Assert.InRange(Count($"count(*) FROM journal {OfIndex}"), 1, 201);
            Assert.Equal(1, Count($"count(*) FROM snapshot {OfIndex}"));
        }));
        await TestFlint.EventuallyAsync(async () => Assert.StartsWith("Waiting", (await flint.StatusAsync("v")).Activity));
        var checkpoint = FilesIn(Path.Combine(data, "checkpoints"));
        return new Footprint(
            Count($"count(*) FROM journal {OfIndex}"),
            Count("sum(length(message)) FROM journal"),
            Count("sum(length(snapshot)) FROM snapshot"),
            checkpoint.Length,
            checkpoint.Sum(file => file.Length),
            Directory.GetFileSystemEntries(Path.Combine(data, "scratch"), "*", SearchOption.AllDirectories).Count(File.Exists),
            FilesIn(data).Sum(file => file.Length),
            GC.GetTotalMemory(forceFullCollection: Environment.GetEnvironmentVariable("FLINT_TEST_BATCHES") is not null),
            Environment.WorkingSet);

        long Count(string what) => StorageFaults.CountInJournal(data, $"SELECT {what}");
    }

    private static FileInfo[] FilesIn(string folder) => new DirectoryInfo(folder).GetFiles("*", SearchOption.AllDirectories);

    private sealed record Footprint(
        long EventsToReplay,
        long JournalBytes,
        long SnapshotBytes,
        int CheckpointFiles,
        long CheckpointBytes,
        int ScratchEntries,
        long DataDirectoryBytes,
        long HeapBytes,
        long ResidentBytes);
}
