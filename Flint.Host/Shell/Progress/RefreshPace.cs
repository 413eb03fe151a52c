using System.Globalization;
using Flint.Streams;

namespace Flint.Host.Shell.Progress;

/// <summary>Says how far one refresh has come, how fast it goes, and how long the rest will take.</summary>
/// <param name="began">By the watcher's clock, as all times here are. A service's clock need not match it.</param>
internal sealed class RefreshPace(TimeSpan began)
{
    // Long enough to smooth out batches, and short enough to follow a cluster that slows down.
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(30);

    private readonly Queue<Sample> _samples = new([new Sample(began, 0, 0, 0)]);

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
        if (read <= first.Input || progress.Remaining == 0)
        {
            // An aggregate writes once it has read everything, and how much of a Parquet file is read is not known.
            var rate = Math.Max(0, current.Documents - first.Documents) / seconds;
            return Text($"{current.Rows:N0} rows read, {current.Documents:N0} documents written, {rate:N0} documents/s");
        }

        var left = Spell(progress.Remaining * seconds / (read - first.Input));
        var rowRate = Math.Max(0, current.Rows - first.Rows) / seconds;
        return Text($"{100 * read / progress.Total}%, {current.Rows:N0} rows, {rowRate:N0} rows/s, {left} left");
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
