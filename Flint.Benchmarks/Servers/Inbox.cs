using System.Diagnostics;
using System.Text.Json;
using System.Threading.Channels;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Servers;

/// <summary>The bulk requests of one database. They are parsed when taken, after the clock has stopped.</summary>
internal sealed class Inbox(string database)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Channel<(byte[] Body, long Timestamp)> _bulks = Channel.CreateUnbounded<(byte[], long)>();

    public string Database => database;

    public void Add(byte[] body) => _bulks.Writer.TryWrite((body, Stopwatch.GetTimestamp()));

    /// <summary>Takes all that has come.</summary>
    public Totals Take()
    {
        var totals = default(Totals);
        while (_bulks.Reader.TryRead(out var bulk))
        {
            totals += TotalsOf(bulk.Body);
        }

        return totals;
    }

    /// <summary>Waits for this many documents, and fails if they are not these.</summary>
    public async Task ExpectAsync(Totals expected)
    {
        var totals = default(Totals);
        while (totals.Documents < expected.Documents)
        {
            await NextArrivalAsync();
            totals += Take();
        }

        totals.MustBe(expected);
    }

    /// <summary>Moves a file into a table's folder, and gives the time until a document comes.</summary>
    public async Task<TimeSpan> DelayAfterMovingAsync(string file, string folder)
    {
        var start = Stopwatch.GetTimestamp();
        File.Move(file, Path.Join(folder, Path.GetFileName(file)));
        return Stopwatch.GetElapsedTime(start, await NextArrivalAsync());
    }

    private static Totals TotalsOf(ReadOnlySpan<byte> bulk)
    {
        var totals = default(Totals);
        var isDocument = false;
        foreach (var line in bulk.TrimEnd((byte)'\n').Split((byte)'\n'))
        {
            if (isDocument)
            {
                totals += new Totals(1, JsonElement.Parse(bulk[line]).GetProperty("sent_bytes").GetInt64());
            }

            isDocument = !isDocument;
        }

        return totals;
    }

    private async Task<long> NextArrivalAsync()
    {
        await ((Task)_bulks.Reader.WaitToReadAsync().AsTask().WaitAsync(Patience))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return _bulks.Reader.TryPeek(out var bulk)
            ? bulk.Timestamp
            : throw new BenchmarkException($"Documents are missing: none came for {Patience.TotalSeconds} seconds.");
    }
}
