using System.Collections.Immutable;
using System.Diagnostics;
using System.IO.Compression;
using System.Text;
using Amazon.Runtime;
using Flint.Catalog.Tables;
using Flint.Engine;
using Flint.Sql.Parsing;
using Flint.Streams.Sources;

namespace Flint.Tests.Sources;

/// <summary>The sources and the engine over a throwaway folder, with a clock that a test can move forward.</summary>
internal sealed class SourceBench : IDisposable
{
    private readonly string _root = Directory.CreateTempSubdirectory("flint-sources-").FullName;
    private readonly List<TableReader> _readers = [];

    public SourceBench(SourceOptions? options = null, AWSCredentials? credentials = null)
    {
        Folder = Directory.CreateDirectory(Path.Join(_root, "table")).FullName;
        Scratch = Directory.CreateDirectory(Path.Join(_root, "scratch")).FullName;

        // Nothing settles by itself, however slowly a test runs.
        Sources = new((options ?? new()) with { SettleTime = TimeSpan.FromHours(1) }, Scratch, Engine, Clock, credentials);
    }

    public static QueryEngine Engine { get; } = new(new EngineOptions());

    public string Folder { get; }

    public string Scratch { get; }

    public ShiftedClock Clock { get; } = new();

    public TableSources Sources { get; }

    public static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    /// <summary>Options are written as <c>name=value</c>, and the last of a name counts.</summary>
    public static Dictionary<string, string> Options(params string[] options) =>
        options
            .Select(option => option.Split('=', 2))
            .GroupBy(parts => parts[0])
            .ToDictionary(same => same.Key, same => same.Last()[1]);

    public static TableDefinition Declare(string format, string location, string columns, params string[] options) => new(
        new("spark_catalog", "default", "t"),
        format,
        location,
        columns == "" ? [] : SqlParser.ParseColumns(columns),
        [],
        Options(options),
        ImmutableDictionary<string, string>.Empty);

    public Task<TableDefinition> DefineAsync(TableDefinition declared) => Sources.DefineAsync(declared, default);

    public async Task<TableReader> ReaderAsync(TableDefinition declared, params string[] extraOptions)
    {
        var table = await DefineAsync(declared);
        var reader = new TableReader(table, () => Sources.Open(table, Options(extraOptions), "flint_test"));
        _readers.Add(reader);
        await reader.StartAsync();
        return reader;
    }

    /// <summary>Reads the folder's files as lines of text.</summary>
    public Task<TableReader> LinesAsync(string glob = "", params string[] options) =>
        ReaderAsync(Declare("text", PathOf(glob), "value STRING", options));

    public string PathOf(string name) => Path.Join(Folder, name);

    public void Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public void Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name)));
        File.WriteAllBytes(PathOf(name), bytes);
    }

    public void Append(string name, string text) => File.AppendAllText(PathOf(name), text);

    public void Move(string from, string to) => File.Move(PathOf(from), PathOf(to), overwrite: true);

    /// <summary>Gives a file a second name of equal rank.</summary>
    public void Link(string from, string to)
    {
        using var link = Process.Start("ln", [PathOf(from), PathOf(to)]);
        link.WaitForExit();
        Assert.Equal(0, link.ExitCode);
    }

    public void Compress(string from, string to)
    {
        Write(to, Gzip(File.ReadAllText(PathOf(from))));
        File.Delete(PathOf(from));
    }

    public void Settle() => Clock.Shift += TimeSpan.FromHours(2);

    public void Dispose()
    {
        _readers.ForEach(reader => reader.Dispose());
        Sources.Dispose();
        Directory.Delete(_root, recursive: true);
    }

    internal sealed class ShiftedClock : TimeProvider
    {
        public TimeSpan Shift { get; set; }

        /// <summary>Added to what stopwatches measure, which <see cref="Shift"/> leaves alone.</summary>
        public TimeSpan Slept { get; set; }

        public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Shift;

        public override long GetTimestamp() => base.GetTimestamp() + (long)(Slept.TotalSeconds * TimestampFrequency);
    }
}
