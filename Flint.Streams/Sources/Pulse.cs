namespace Flint.Streams.Sources;

/// <summary>Tells a source's watchers when to look: soon after a nudge, and otherwise at an interval.</summary>
internal sealed class Pulse : IDisposable
{
    /// <summary>Slow pulses beat together, on multiples of this. Waking the process costs more than an idle look does.</summary>
    private static readonly TimeSpan Grid = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private readonly TimeProvider _time;
    private readonly Func<TimeSpan> _interval;
    private readonly ITimer _timer;
    private readonly List<Action> _watchers = [];
    private long _due = long.MaxValue;
    private bool _disposed;

    public Pulse(TimeProvider time, Func<TimeSpan> interval)
    {
        _time = time;
        _interval = interval;
        _timer = time.CreateTimer(_ => Beat(), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
    }

    /// <param name="companion">Disposed with the subscription.</param>
    public IDisposable Subscribe(Action changed, IDisposable? companion = null)
    {
        lock (_gate)
        {
            _watchers.Add(changed);
        }

        Nudge(UntilNextBeat());
        return new Lease(() =>
        {
            companion?.Dispose();
            lock (_gate)
            {
                _watchers.Remove(changed);
            }
        });
    }

    /// <summary>Brings the next beat forward to at most this long from now. Nudges until then share it.</summary>
    public void Nudge(TimeSpan delay)
    {
        lock (_gate)
        {
            var due = _time.GetTimestamp() + (long)(delay.TotalSeconds * _time.TimestampFrequency);
            if (!_disposed && _watchers.Count > 0 && due < _due)
            {
                _due = due;
                _timer.Change(delay, Timeout.InfiniteTimeSpan);
            }
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _watchers.Clear();
            _timer.Dispose();
        }
    }

    private TimeSpan UntilNextBeat()
    {
        var interval = _interval();
        var pastGrid = (_time.GetUtcNow().UtcTicks + interval.Ticks) % Grid.Ticks;
        return interval < 2 * Grid ? interval : interval - TimeSpan.FromTicks(pastGrid);
    }

    private void Beat()
    {
        Action[] watchers;
        lock (_gate)
        {
            _due = long.MaxValue;
            watchers = [.. _watchers];
        }

        Nudge(UntilNextBeat());
        foreach (var changed in watchers)
        {
            changed();
        }
    }
}
