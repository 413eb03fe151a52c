using System.Text;
using Flint.Streams.Sources;

namespace Flint.Tests.Sources;

public sealed class GrowingFileTests : IDisposable
{
    private readonly SourceBench _bench = new();

    public void Dispose() => _bench.Dispose();

    [Fact]
    public async Task A_growing_file_is_continued_from_its_last_whole_line()
    {
        var reader = await _bench.LinesAsync();
        _bench.Write("a.log", "one\ntw");
        Assert.Equal(["one"], await reader.ReadAsync());
        Assert.Equal(2, reader.Backlog.PendingBytes);

        _bench.Append("a.log", "o\nthree\n");
        Assert.Equal(["two", "three"], await reader.ReadAsync());
        Assert.Empty((await reader.DiscoverAsync()).Batches);
    }

    [Fact]
    public async Task A_last_line_is_taken_at_once_only_if_it_is_complete_json()
    {
        var reader = await JsonAsync();
        _bench.Write("a.json", """{"id":1}""");
        Assert.Equal(["1"], await reader.ReadAsync());

        _bench.Append("a.json", "\n" + """{"id":2,"more":{}""");
        _bench.Settle();
        Assert.Empty(await reader.ReadAsync(DiscoveryMode.Manual));
        Assert.Contains("Pending", reader.Notices);
        Assert.Equal(17, reader.Backlog.PendingBytes);

        _bench.Append("a.json", "}");
        Assert.Equal(["2"], await reader.ReadAsync());
        Assert.Empty(reader.Rejected);
    }

    [Fact]
    public async Task A_query_reports_an_unfinished_json_line_instead_of_waiting_for_it()
    {
        var reader = await JsonAsync();
        _bench.Write("a.json", "{\"id\":1}\n{\"id\":");
        Assert.Equal(["1"], await reader.QueryAsync());
        Assert.Single(reader.Rejected);
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public async Task A_last_text_line_is_taken_once_still_and_its_newline_makes_no_empty_row(string newline)
    {
        var reader = await _bench.LinesAsync();
        _bench.Write("a.log", "one");
        Assert.Empty(await reader.ReadAsync());

        _bench.Settle();
        Assert.Equal(["one"], await reader.ReadAsync());

        _bench.Append("a.log", newline);
        Assert.Empty(await reader.ReadAsync());
        _bench.Append("a.log", $"two{newline}");
        Assert.Equal(["two"], await reader.ReadAsync());
        Assert.Empty(reader.Notices);
    }

    [Fact]
    public async Task A_manual_refresh_takes_a_last_csv_line_and_a_later_rest_of_it_is_reported()
    {
        var reader = await _bench.ReaderAsync(SourceBench.Declare("csv", _bench.Folder, "name STRING", "header=true"));
        _bench.Write("a.csv", "name\nre");
        Assert.Equal(["re"], await reader.ReadAsync(DiscoveryMode.Manual));

        _bench.Append("a.csv", "d\ngreen\n");
        Assert.Equal(["d", "green"], await reader.ReadAsync());
        Assert.Contains("settle time", reader.Notices);
    }

    [Fact]
    public async Task A_pretty_printed_file_is_not_cut_at_its_lines()
    {
        var reader = await JsonAsync();
        _bench.Write("a.json", "[\n  {\n    \"id\": 1\n  },\n  {\n    \"id\":\n");
        Assert.Empty(await reader.ReadAsync(DiscoveryMode.Manual));

        _bench.Append("a.json", " 2\n  }\n]");
        Assert.Equal(["1", "2"], await reader.ReadAsync(DiscoveryMode.Manual));
        Assert.Empty(reader.Rejected);
    }

    [Fact]
    public async Task A_compressed_file_waits_until_it_is_still_and_is_continued_if_it_gains_a_member()
    {
        var reader = await _bench.LinesAsync();
        _bench.Write("a.gz", SourceBench.Gzip("one\n"));
        Assert.Empty(await reader.ReadAsync());

        _bench.Settle();
        Assert.Equal(["one"], await reader.ReadAsync());

        File.AppendAllBytes(_bench.PathOf("a.gz"), SourceBench.Gzip("two\n"));
        Assert.Equal(["two"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_compressed_file_whose_writer_stalled_gives_each_line_once()
    {
        var lines = Enumerable.Range(0, 20_000).Select(line => $"line {line}").ToList();
        var packed = SourceBench.Gzip(string.Join('\n', lines) + "\n");
        var reader = await _bench.LinesAsync();
        _bench.Write("a.gz", packed[..(packed.Length / 2)]);
        var first = await reader.ReadAsync(DiscoveryMode.Manual);

        File.AppendAllBytes(_bench.PathOf("a.gz"), packed[(packed.Length / 2)..]);
        Assert.Equal(lines, [.. first, .. await reader.ReadAsync(DiscoveryMode.Manual)]);
    }

    [Fact]
    public async Task A_utf16_file_that_grows_is_continued()
    {
        var reader = await _bench.LinesAsync();
        File.WriteAllText(_bench.PathOf("a.log"), "one\r\n", Encoding.Unicode);
        Assert.Equal(["one"], await reader.ReadAsync(DiscoveryMode.Manual));

        File.AppendAllText(_bench.PathOf("a.log"), "två\r\n", Encoding.Unicode);
        Assert.Equal(["två"], await reader.ReadAsync(DiscoveryMode.Manual));
    }

    [Fact]
    public async Task A_log_in_a_code_page_is_followed_without_waiting_for_it_to_be_still()
    {
        var reader = await _bench.LinesAsync("", "encoding=ISO-8859-1");
        _bench.Write("a.log", Encoding.Latin1.GetBytes("snö\nsk"));
        Assert.Equal(["snö"], await reader.ReadAsync());

        File.AppendAllBytes(_bench.PathOf("a.log"), Encoding.Latin1.GetBytes("är\n"));
        Assert.Equal(["skär"], await reader.ReadAsync());
    }

    [Fact]
    public async Task A_large_file_is_cut_into_batches_at_line_ends()
    {
        var lines = Enumerable.Range(0, 300).Select(line => new string('x', line == 100 ? 3000 : line % 40) + line).ToList();
        _bench.Write("a.log", string.Join('\n', lines) + "\n");
        var reader = await _bench.LinesAsync("", "maxBytesPerTrigger=1k");

        Assert.Equal(lines, await reader.ReadAsync());
        Assert.InRange(reader.Backlog.Batches.Count, 6, 12);
    }

    [Fact]
    public async Task Batches_hold_the_oldest_files_first_and_no_more_than_were_asked_for()
    {
        foreach (var (name, age) in new[] { ("a", 1), ("b", 3), ("c", 2) })
        {
            _bench.Write(name, $"{name}\n");
            File.SetLastWriteTimeUtc(_bench.PathOf(name), DateTime.UtcNow.AddDays(-age));
        }

        var reader = await _bench.ReaderAsync(SourceBench.Declare("text", _bench.Folder, ""), "maxFilesPerTrigger=2");
        Assert.Equal(["b", "c", "a"], await reader.ReadAsync());
        Assert.Equal([2, 1], reader.Backlog.Batches.Select(batch => batch.Count));
    }

    private Task<TableReader> JsonAsync() => _bench.ReaderAsync(SourceBench.Declare("json", _bench.Folder, "id INT"));
}
