using Flint.Sql.Errors;
using Flint.Streams.Sources;
using FsCheck.Xunit;

namespace Flint.Tests.Sources;

public sealed class RotationTests : IDisposable
{
    private readonly SourceBench _bench = new();

    public enum Step
    {
        Append,
        AppendMore,
        Rename,
        CopyAndTruncate,
        Compress,
        Plan,
        Read,
        Restart,
    }

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("*.log")]
    [InlineData("app.log")]
    public async Task A_renamed_file_is_continued_even_if_its_new_name_is_outside_the_table(string glob)
    {
        var reader = await ReadOneAsync(glob);
        _bench.Append("app.log", "two\n");
        _bench.Move("app.log", "app.log.1");
        _bench.Write("app.log", "three\n");
        Assert.Equal(["three", "two"], (await reader.ReadAsync()).Order());

        _bench.Append("app.log.1", "four\n");
        Assert.Equal(["four"], await reader.ReadAsync());
        Assert.Empty(reader.Notices);
    }

    [Theory]
    [InlineData("")]
    [InlineData("*.log")]
    public async Task A_file_that_is_copied_and_truncated_is_continued_in_its_copy(string glob)
    {
        var reader = await ReadOneAsync(glob);
        _bench.Append("app.log", "two\n");
        File.Copy(_bench.PathOf("app.log"), _bench.PathOf("app.log.1"));
        _bench.Write("app.log", "three\n");

        Assert.Equal(["three", "two"], (await reader.ReadAsync()).Order());
    }

    [Fact]
    public async Task A_look_between_the_copy_and_the_truncation_doubles_nothing()
    {
        var reader = await ReadOneAsync();
        File.Copy(_bench.PathOf("app.log"), _bench.PathOf("app.log.1"));
        _bench.Append("app.log", "lost by the rotation itself\n");
        Assert.Empty(await reader.ReadAsync());

        _bench.Write("app.log", "two\n");
        _bench.Settle();
        Assert.Equal(["two"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_csv_file_that_rotation_compresses_gives_only_its_unread_lines()
    {
        var reader = await _bench.ReaderAsync(SourceBench.Declare("csv", _bench.Folder, "a INT, b INT", "header=true"));
        _bench.Write("app.csv", "b,a\n1,2\n");
        Assert.Equal(["2|1"], await reader.ReadAsync());

        _bench.Append("app.csv", "3,4\n");
        _bench.Compress("app.csv", "app.csv.1.gz");
        Assert.Equal(["4|3"], await reader.ReadAsync());

        _bench.Move("app.csv.1.gz", "app.csv.2.gz");
        Assert.Empty(await reader.ReadAsync(DiscoveryMode.Manual));
        Assert.Empty(reader.Notices);
    }

    [Theory]
    [InlineData("x\n")]
    [InlineData("uno\n")]
    [InlineData("something longer\n")]
    public async Task Other_content_under_an_old_name_is_new_input_and_is_reported(string content)
    {
        var reader = await ReadOneAsync();
        var modified = File.GetLastWriteTimeUtc(_bench.PathOf("app.log"));
        _bench.Write("app.log", content);
        File.SetLastWriteTimeUtc(_bench.PathOf("app.log"), modified.AddDays(-1));
        Assert.Equal([content.TrimEnd()], await reader.ReadAsync());

        reader.Restart();
        Assert.Empty(await reader.ReadAsync());
        Assert.Matches("replaced.*app.log", reader.Notices);
    }

    [Fact]
    public async Task A_truncated_file_is_new_input_even_if_it_repeats_itself()
    {
        var reader = await ReadOneAsync();
        _bench.Write("app.log", "");
        await reader.ReadAsync(DiscoveryMode.Manual);

        _bench.Append("app.log", "one\n");
        Assert.Equal(["one"], await reader.ReadAsync());
    }

    [Fact]
    public async Task Separate_files_with_equal_bytes_are_all_read()
    {
        var reader = await ReadOneAsync();
        _bench.Write("other.log", "one\n");
        Assert.Equal(["one"], await reader.ReadAsync());

        _bench.Move("app.log", "app.log.1");
        _bench.Write("app.log", "one\n");
        Assert.Equal(["one"], await reader.ReadAsync(DiscoveryMode.Manual));

        _bench.Write("third.log", "one\n");
        File.Delete(_bench.PathOf("other.log"));
        Assert.Equal(["one"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_file_saved_again_through_a_temporary_name_is_continued()
    {
        var reader = await ReadOneAsync();
        _bench.Write(".app.log.tmp", "one\ntwo\n");
        _bench.Move(".app.log.tmp", "app.log");
        Assert.Equal(["two"], await reader.ReadAsync());

        File.SetLastWriteTimeUtc(_bench.PathOf("app.log"), DateTime.UtcNow.AddMinutes(1));
        Assert.Empty(await reader.ReadAsync());
        Assert.Matches("Written again.*app.log", reader.Notices);
    }

    [Fact]
    public async Task A_removed_file_is_reported_and_in_time_forgotten_without_its_positions_being_reused()
    {
        var reader = await ReadOneAsync();
        File.Delete(_bench.PathOf("app.log"));
        await reader.ReadAsync();
        Assert.Matches("removed.*app.log", reader.Notices);

        _bench.Clock.Shift = TimeSpan.FromDays(8);
        await reader.ReadAsync();
        Assert.Empty(reader.Progress.Cursors);
        Assert.Empty(reader.Notices);

        _bench.Write("app.log", "one\n");
        Assert.Equal(["one"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_folder_that_is_away_for_long_is_not_read_twice()
    {
        var reader = await ReadOneAsync();
        Directory.Move(_bench.Folder, _bench.Folder + ".away");
        await reader.ReadAsync();
        _bench.Clock.Shift = TimeSpan.FromDays(8);
        await reader.ReadAsync();
        Assert.Contains("does not exist", reader.Notices);

        Directory.Move(_bench.Folder + ".away", _bench.Folder);
        Assert.Empty(await reader.ReadAsync());
        Assert.Empty(reader.Notices);
    }

    [Fact]
    public async Task A_planned_range_is_read_after_a_move_to_another_folder_and_a_restart()
    {
        _bench.Write("new/app.log", "one\n");
        var reader = await _bench.LinesAsync("", "recursiveFileLookup=true");
        var planned = await reader.DiscoverAsync();
        _bench.Append("new/app.log", "two\n");
        Directory.Move(_bench.PathOf("new"), _bench.PathOf("done"));
        reader.Restart();

        Assert.Equal(["one"], await reader.ReadAsync(planned));
        Assert.Equal(["two"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_planned_range_that_was_overwritten_is_an_error_and_never_other_rows()
    {
        _bench.Write("app.log", "one\n");
        var reader = await _bench.LinesAsync();
        var planned = await reader.DiscoverAsync();
        _bench.Write("app.log", "uno\ndos\n");

        var error = await Assert.ThrowsAsync<FlintException>(() => reader.ReadAsync(planned));
        Assert.Equal("INPUT_LOST", error.Code);
        Assert.Contains("app.log", error.Message);
    }

    [Fact]
    public async Task A_file_that_is_copied_and_written_again_during_a_scan_is_read_from_its_copy_at_the_next_try()
    {
        _bench.Write("app.log", "one\n");
        var reader = await _bench.LinesAsync();
        var planned = await reader.DiscoverAsync();
        using var input = await reader.Source.OpenAsync(planned.Batches[0], 0, default);
        File.Copy(_bench.PathOf("app.log"), _bench.PathOf("app.log.1"));
        _bench.Write("app.log", "uno\ndos\n");

        Assert.Equal(ErrorKind.Unavailable, Assert.ThrowsAny<FlintException>(() => reader.Scan(input.Input)).Kind);
        Assert.Equal(["one"], await reader.ReadAsync(planned));
    }

    [Fact]
    public async Task A_file_that_grows_and_is_removed_during_a_scan_is_read_as_planned()
    {
        _bench.Write("app.log", "one\n");
        var reader = await _bench.LinesAsync();
        using var input = await reader.Source.OpenAsync((await reader.DiscoverAsync()).Batches[0], 0, default);
        _bench.Append("app.log", "two\n");
        File.Delete(_bench.PathOf("app.log"));

        Assert.Equal("one", Assert.Single(reader.Scan(input.Input)).Row);
    }

    [Property(Replay = "1,3", MaxTest = 60, EndSize = 40)]
    public async Task However_rotation_and_restarts_fall_between_planning_and_reading_each_line_is_read_once(Step[] steps)
    {
        using var bench = new SourceBench();
        var reader = await bench.LinesAsync();
        var written = new List<string>();
        var read = new List<string>();
        var rotations = 0;
        Backlog? planned = null;
        bench.Write("app.log", "");
        foreach (var step in steps.Append(Step.Read).Append(Step.Read))
        {
            switch (step)
            {
                case Step.Append or Step.AppendMore:
                    written.Add($"line {written.Count}");
                    bench.Append("app.log", written[^1] + "\n");
                    break;
                case Step.Rename:
                    bench.Move("app.log", $"app.log.{++rotations}");
                    bench.Write("app.log", "");
                    break;
                case Step.CopyAndTruncate:
                    File.Copy(bench.PathOf("app.log"), bench.PathOf($"app.log.{++rotations}"));
                    bench.Write("app.log", "");
                    break;
                case Step.Compress when File.Exists(bench.PathOf($"app.log.{rotations}")):
                    bench.Compress($"app.log.{rotations}", $"app.log.{rotations}.gz");
                    break;
                case Step.Plan:
                    planned ??= await reader.DiscoverAsync();
                    break;
                case Step.Read:
                    read.AddRange(await reader.ReadAsync(planned ?? await reader.DiscoverAsync(DiscoveryMode.Manual)));
                    planned = null;
                    break;
                case Step.Restart:
                    reader.Restart();
                    break;
            }
        }

        Assert.Equal(written.Order(), read.Order());
    }

    private async Task<TableReader> ReadOneAsync(string glob = "")
    {
        _bench.Write("app.log", "one\n");
        var reader = await _bench.LinesAsync(glob);
        Assert.Equal(["one"], await reader.ReadAsync());
        return reader;
    }
}
