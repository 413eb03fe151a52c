using System.Globalization;
using Flint.Streams;

namespace Flint.Host.Shell.Progress;

/// <summary>Says how far one refresh has come, how fast it goes, and how long the rest will take.</summary>
/// <param name="began">By the watcher's clock, as all times here are. A service's clock need not match it.</param>
internal sealed class RefreshPace(TimeSpan began)
{
    // Long enough to smooth out batches, and short enough to follow a cluster that slows down.
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(30);

    // A query that keeps few rows may write nothing for long, and then its reading waits for no writing.
    private static readonly TimeSpan WaitForDocuments = TimeSpan.FromSeconds(10);

    private readonly Queue<Sample> _samples = new([new Sample(began, 0, 0, 0)]);
    private Sample? _firstWritten;
    private double? _documentsPerRow;

    public string Describe(RefreshProgress progress, TimeSpan now)
    {
        var read = progress.Total - progress.Remaining;
        var current = new Sample(now, progress.RowsRead, progress.DocumentsWritten, read);
        while (_samples.Count > 1 && now - _samples.Peek().At > Window)
        {
            _samples.Dequeue();
        }

        // The figures move in steps, and the rate is taken up to the last of them.
        var last = _samples.Last();
        if (current == last with { At = now })
        {
            current = last;
        }
        else
        {
            _samples.Enqueue(current);
        }

        var first = _samples.Peek();
        var seconds = Math.Max(0.001, (current.At - first.At).TotalSeconds);
        if (progress.RowByRow && DescribeWriting(progress, current) is { } writing)
        {
            return writing;
        }

        if (read <= first.Input || progress.Remaining == 0 || (progress.RowByRow && now - began < WaitForDocuments))
        {
            // An aggregate writes once it has read everything, and how much of a Parquet file is read is not known.
            var rate = Math.Max(0, current.Documents - first.Documents) / seconds;
            return Text($"{current.Rows:N0} rows read, {current.Documents:N0} documents written, {rate:N0} documents/s");
        }

        var left = Spell(progress.Remaining * seconds / (read - first.Input));
        var rowRate = Math.Max(0, current.Rows - first.Rows) / seconds;
        return Text($"{100 * read / progress.Total}%, {current.Rows:N0} rows, {rowRate:N0} rows/s, {left} left");
    }

    /// <summary>Reading runs ahead of writing by all that the buffers hold, so it is the documents that tell the time.</summary>
    /// <returns>Null until there is a rate of writing, and a guess at how many documents there will be.</returns>
    private string? DescribeWriting(RefreshProgress progress, Sample current)
    {
        if (current is { Documents: 0 } or { Input: 0 } or { Rows: 0 })
        {
            return null;
        }

        // The buffers are full by the first write. From then on, rows are read as fast as their documents leave.
        var (_, rowsThen, documentsThen, _) = _firstWritten ??= current;
        if (progress.Remaining > 0 && current.Rows > rowsThen && current.Documents > documentsThen)
        {
            var least = (double)current.Documents / current.Rows;
            var since = (double)(current.Documents - documentsThen) / (current.Rows - rowsThen);
            _documentsPerRow = Math.Clamp(since, least, Math.Max(1, least));
        }

        var first = _samples.FirstOrDefault(sample => sample.Documents > 0, current);
        var expected = (_documentsPerRow ?? 0) * current.Rows * progress.Total / current.Input;
        if (expected <= current.Documents || current.Documents <= first.Documents)
        {
            return null;
        }

        var rate = (current.Documents - first.Documents) / Math.Max(0.001, (current.At - first.At).TotalSeconds);
        var (percent, left) = ((int)(100 * current.Documents / expected), Spell((expected - current.Documents) / rate));
        return Text($"{percent}%, {current.Documents:N0} documents, {rate:N0} documents/s, {left} left");
    }

    private static string Spell(double seconds) => (long)Math.Ceiling(seconds) switch
    {
        < 60 and var whole => $"{whole} s",
        < 3600 and var whole => $"{whole / 60} min {whole % 60} s",
        var whole => $"{whole / 3600} h {whole / 60 % 60} min",
    };

    private static string Text(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    private readonly record struct Sample(TimeSpan At, long Rows, long Documents, long Input);
}
