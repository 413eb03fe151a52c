using Flint.Sql.Errors;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Local.Watching;

namespace Flint.Tests.Sources;

public sealed class LocalListingTests : IDisposable
{
    private readonly SourceBench _bench = new(new SourceOptions { ListingInterval = TimeSpan.FromHours(1) });

    public void Dispose() => _bench.Dispose();

    [Theory]
    [MemberData(nameof(ListingCases.All), MemberType = typeof(ListingCases))]
    public async Task A_location_selects_files_as_in_spark(string glob, string option, string[] expected)
    {
        Array.ForEach(ListingCases.Files, name => _bench.Write(name, name));
        var reader = await _bench.LinesAsync(glob, option == "" ? [] : [option]);
        Assert.Equal(expected, await reader.QueryAsync());
    }

    [Fact]
    public async Task Subfolders_that_are_left_out_are_named_with_the_option_that_reads_them()
    {
        _bench.Write("2024/a.log", "one\n");
        _bench.Write("_temporary/a.log", "one\n");
        var reader = await _bench.LinesAsync();

        Assert.Empty(await reader.ReadAsync());
        Assert.Equal(
            $"Subfolders are not read without OPTIONS (recursiveFileLookup 'true'): {_bench.Folder}/2024.", reader.Notices);
    }

    [Fact]
    public async Task A_file_with_an_equal_or_older_modification_time_is_read_once()
    {
        var reader = await _bench.LinesAsync();
        foreach (var (name, year) in new[] { ("m", 2024), ("a", 2024), ("z", 1999) })
        {
            _bench.Write(name, $"{name}\n");
            File.SetLastWriteTimeUtc(_bench.PathOf(name), new DateTime(year, 1, 1));
            Assert.Equal([name], await reader.ReadAsync());
        }

        Assert.Empty(await reader.ReadAsync());
    }

    [Fact]
    public async Task A_folder_whose_name_looks_like_a_glob_is_taken_as_written()
    {
        _bench.Write("logs [old]/a.log", "one\n");
        Assert.Equal(["one"], await (await _bench.LinesAsync("logs [old]")).QueryAsync());
    }

    [Fact]
    public async Task Links_back_into_the_table_give_no_row_twice()
    {
        _bench.Write("2024/a.log", "one\n");
        File.CreateSymbolicLink(_bench.PathOf("current"), "2024/a.log");
        File.CreateSymbolicLink(_bench.PathOf("dangling"), "nothing");
        Directory.CreateSymbolicLink(_bench.PathOf("2024/up"), "..");

        Assert.Equal(["one"], await (await _bench.LinesAsync("", "recursiveFileLookup=true")).ReadAsync());
    }

    [Fact]
    public async Task A_scan_of_more_files_than_are_kept_open_reads_them_all()
    {
        var names = Enumerable.Range(1000, 600).Select(number => $"{number}").ToList();
        names.ForEach(name => _bench.Write(name, name));
        Assert.Equal(names, await (await _bench.LinesAsync()).QueryAsync());
    }

    [Fact]
    public async Task A_hundred_folders_share_few_watchers_and_each_hears_of_a_new_file()
    {
        var heard = new List<Task>();
        var readers = new List<TableReader>();
        for (var folder = 0; folder < 100; folder++)
        {
            Directory.CreateDirectory(_bench.PathOf($"{folder}"));
            var path = _bench.PathOf($"{folder}/a.log");
            var arrived = new TaskCompletionSource();
            readers.Add(await _bench.LinesAsync($"{folder}"));
            readers[^1].Source.Watch(() => _ = File.Exists(path) && arrived.TrySetResult());
            heard.Add(arrived.Task);
        }

        Assert.InRange(_bench.Sources.Watchers.Count, 1, FolderWatchers.MaxWatchers);
        Enumerable.Range(0, 100).ToList().ForEach(folder => _bench.Write($"{folder}/a.log", "one\n"));
        await Task.WhenAll(heard).WaitAsync(TimeSpan.FromMinutes(1));

        readers.ForEach(reader => reader.Dispose());
        Assert.Equal(0, _bench.Sources.Watchers.Count);
    }

    [Theory]
    [InlineData("open", true)]
    [InlineData("open/not/yet/*.json", true)]
    [InlineData("alias/logs", true)]
    [InlineData("opened", false)]
    [InlineData("open*", false)]
    [InlineData("open/../closed", false)]
    [InlineData("open/*/../../closed", false)]
    [InlineData("open/exit", false)]
    [InlineData("open/exit/*.json", false)]
    public void Remote_statements_stay_inside_the_allowed_roots(string location, bool allowed)
    {
        _bench.Write("open/a.log", "");
        _bench.Write("closed/a.log", "");
        Directory.CreateSymbolicLink(_bench.PathOf("open/exit"), "../closed");
        Directory.CreateSymbolicLink(_bench.PathOf("alias"), "open");

        var refusal = Record.Exception(() => AllowedRoots.Check($"file://{_bench.PathOf(location)}", [_bench.PathOf("open")]));
        Assert.Equal(allowed ? null : ErrorKind.Forbidden, ((FlintException)refusal)?.Kind);
    }

    [Theory]
    [InlineData("PATH")]
    [InlineData("kafka.ssl.key.location")]
    public void Paths_in_options_are_held_to_the_allowed_roots_too(string option)
    {
        var table = SourceBench.Declare("json", null, "", $"{option}={_bench.PathOf("closed")}");
        Assert.Throws<FlintException>(() => AllowedRoots.Check(table, [_bench.PathOf("open")]));
        Assert.Throws<FlintException>(() => _bench.Sources.Open(table, table.Options, "index"));
    }
}
