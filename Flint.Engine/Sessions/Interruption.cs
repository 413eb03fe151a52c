using Flint.Engine.Native;

namespace Flint.Engine.Sessions;

/// <summary>
/// Stops a connection's work once a token is cancelled. DuckDB forgets an interrupt whenever a statement starts,
/// so it is repeated until the call has returned.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(20);

    private readonly Lock _gate = new();
    private readonly nint _connection;
    private readonly CancellationTokenRegistration _registration;
    private Timer? _timer;
    private bool _ended;

    public Interruption(nint connection, CancellationToken cancellation)
    {
        _connection = connection;
        _registration = cancellation.Register(() => _timer = new Timer(_ => Interrupt(), null, TimeSpan.Zero, Interval));
    }

    public void Dispose()
    {
        _registration.Dispose();
        lock (_gate)
        {
            _ended = true;
            _timer?.Dispose();
        }
    }

    private void Interrupt()
    {
        lock (_gate)
        {
            if (!_ended)
            {
                DuckDb.Interrupt(_connection);
            }
        }
    }
}
