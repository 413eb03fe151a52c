using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Logs;

/// <summary>
/// Logs that are the same on every machine. Each file covers ten minutes, and its rows are up to 30 seconds out of order.
/// </summary>
internal sealed record LogSet(int Files, int RowsPerFile)
{
    private const int DisorderMillis = 30_000;
    private const int ClientsPerRow = 4;

    private static readonly DateTime Start = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly TimeSpan FileSpan = TimeSpan.FromMinutes(10);

    public long Rows => (long)Files * RowsPerFile;

    public IEnumerable<AccessLog> RowsOf(int file)
    {
        var random = new Random(file);
        for (var row = 0; row < RowsPerFile; row++)
        {
            var arrival = Start + (FileSpan * (file + ((double)row / RowsPerFile)));
            var time = arrival.AddMilliseconds(-random.Next(DisorderMillis));
            yield return AccessLog.Draw(random, time, ClientsPerRow * RowsPerFile);
        }
    }

    public Totals TotalsOf(int file) => new(RowsPerFile, RowsOf(file).Sum(row => (long)row.SentBytes));

    /// <returns>The folder.</returns>
    public string Write(Folders folders, LogFormat format) => folders.Kept($"{format.Name}-{Files}x{RowsPerFile}", folder =>
        Parallel.For(0, Files, file => WriteFile(folder, file, format)));

    /// <returns>The folder, which holds one file of JSON.</returns>
    public string WriteAsOneFile(Folders folders) => folders.Kept($"joined-{Files}x{RowsPerFile}", folder =>
        LogFormat.Json.Write(Path.Join(folder, "all.json"), Enumerable.Range(0, Files).SelectMany(RowsOf)));

    /// <returns>The path.</returns>
    public string WriteFile(string folder, int file, LogFormat format)
    {
        var path = Path.Join(folder, $"{file:D6}.{format.Extension}");
        format.Write(path, RowsOf(file));

        // A backlog is read oldest first.
        File.SetLastWriteTimeUtc(path, Start + (FileSpan * (file + 1)));
        return path;
    }
}
