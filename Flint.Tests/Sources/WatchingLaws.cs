using Flint.Streams.Sources;
using Flint.Streams.Sources.Local;

namespace Flint.Tests.Sources;

public sealed class WatchingLaws
{
    private const int Histories = 12;
    private const int Steps = 150;

    private static readonly string[] Folders = ["", "", "", "day=1/", "day=2/hour=1/", "plain/", "_temporary/"];
    private static readonly string[] Names = ["app.log", "app.log.1", "app.log.2", "web.log", "web-1.log", "x.tmp", ".hidden"];

    [Theory]
    [InlineData("", "recursiveFileLookup=false")]
    [InlineData("", "recursiveFileLookup=true")]
    [InlineData("", "pathGlobFilter=*.log")]
    [InlineData("*.log*", "maxBytesPerTrigger=20")]
    [InlineData("day=*/*", "maxFilesPerTrigger=1")]
    public async Task A_look_at_what_has_changed_finds_what_a_whole_listing_does(string glob, string option)
    {
        var (looks, wholeListings) = (0, 0);
        for (var seed = 0; seed < Histories; seed++)
        {
            using var bench = new SourceBench(new() { FilesWorthFollowing = 0, ListingInterval = TimeSpan.FromHours(1) });
            var watched = await bench.LinesAsync(glob, option);
            var listed = await bench.LinesAsync(glob, option);
            var history = new History(bench, new Random(seed));
            watched.Source.Watch(() => { });
            for (var step = 0; step < Steps; step++)
            {
                history.Change();
                if (history.Random.Next(3) == 0)
                {
                    continue;
                }

                looks++;
                listed.Progress = watched.Progress;
                var (expected, actual) = (Describe(await listed.DiscoverAsync()), Describe(await watched.DiscoverAsync()));
                Assert.True(expected == actual, $"Seed {seed}:\n{history}\nListed:\n{expected}\nWatched:\n{actual}");

                // Now and then a crash cuts the batches short.
                var backlog = watched.Backlog;
                watched.Progress = history.Random.Next(20) == 0
                    ? watched.Progress.After(backlog.Batches.SkipLast(1).SelectMany(batch => batch), [])
                    : watched.Progress.After(backlog.Ranges, backlog.Forgotten);
            }

            wholeListings += ((LocalFileSource)watched.Source).WholeListings;
        }

        Assert.InRange(wholeListings, 0, OperatingSystem.IsLinux() ? looks * 2 / 3 : looks);
    }

    /// <summary>An incarnation and a range decide the documents and their ids.</summary>
    private static string Describe(Backlog backlog) => string.Join('\n',
    [
        .. backlog.Ranges.Select(range => $"{range.Incarnation} {range.Name} {range.Start} to {range.End}").Order(),
        .. backlog.Forgotten.Order(),
        .. backlog.Notices,
        $"{backlog.PendingBytes} bytes pending, settling: {backlog.AwaitsSettling}",
    ]);

    /// <summary>What writers, rotation and operators do to a folder, drawn at random.</summary>
    private sealed class History(SourceBench bench, Random random)
    {
        private readonly List<string> _done = [];

        public Random Random => random;

        public void Change()
        {
            var (file, other) = (AnyFolder() + Pick(Names), AnyFolder() + Pick(Names));
            var line = $"line {_done.Count}";
            var isFile = LocalFile.At(bench.PathOf(file)) is { IsLink: false };
            var (what, change) = random.Next(24) switch
            {
                < 6 => ("append to", () => bench.Append(file, $"{line}\n")),
                < 8 => ("append half a line to", () => Fresh(file, () => bench.Append(file, line))),
                8 => ("write anew", () => bench.Write(file, $"{line}\n")),
                9 => ("empty", () => Fresh(file, () => bench.Write(file, ""))),
                10 => ("rename", () => bench.Move(file, other)),
                11 => ("rotate", () => bench.Move(file, $"{file}.1")),
                12 => ("copy", () => Copy(file, $"{file}.1")),
                13 when isFile => ("compress", () => bench.Compress(file, $"{file}.{_done.Count}.gz")),
                14 => ("delete", () => File.Delete(bench.PathOf(file))),
                15 => ("link to", () => File.CreateSymbolicLink(bench.PathOf($"{file}-link.log"), bench.PathOf(file))),
                16 => ("touch", () => File.SetLastWriteTimeUtc(bench.PathOf(file), DateTime.UtcNow.AddDays(-_done.Count))),
                17 => ("move a folder", () => Directory.Move(bench.PathOf(Pick(Folders[3..])), bench.PathOf($"day={line}"))),
                18 => ("save again", () => SaveAgain(file)),
                19 => ("settle", bench.Settle),
                20 => ("wait for days", () => bench.Clock.Shift += TimeSpan.FromDays(3)),
                _ => ("add a file beside", (Action)(() => bench.Write($"{file}-{_done.Count}.log", $"{line}\n"))),
            };
            try
            {
                Directory.CreateDirectory(Path.GetDirectoryName(bench.PathOf(file)));
                change();
                _done.Add($"{what} {file} ({other})");
            }
            catch (IOException)
            {
                _done.Add($"fail to {what} {file} ({other})");
            }
        }

        public override string ToString() => string.Join('\n', _done.TakeLast(12));

        private string AnyFolder() => Pick(Folders);

        private string Pick(string[] choices) => choices[random.Next(choices.Length)];

        /// <summary>The bench's clock runs ahead of the file system's, so other writes count as settled at once.</summary>
        private void Fresh(string file, Action write)
        {
            write();
            File.SetLastWriteTimeUtc(bench.PathOf(file), bench.Clock.GetUtcNow().UtcDateTime);
        }

        private void Copy(string from, string to) => Fresh(to, () => bench.Write(to, File.ReadAllBytes(bench.PathOf(from))));

        private void SaveAgain(string file)
        {
            Copy(file, ".saving");
            bench.Move(".saving", file);
        }
    }
}
