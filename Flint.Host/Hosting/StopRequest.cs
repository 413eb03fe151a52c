using System.Runtime.InteropServices;

namespace Flint.Host.Hosting;

/// <summary>
/// The first SIGTERM or Ctrl+C cancels the token. A second ends the process at once, which loses nothing either.
/// </summary>
internal sealed class StopRequest : IDisposable
{
    private readonly CancellationTokenSource _source;
    private readonly PosixSignalRegistration[] _signals;

    public StopRequest(bool listenForSignals, CancellationToken also = default)
    {
        _source = CancellationTokenSource.CreateLinkedTokenSource(also);
        Token = _source.Token;
        _signals = listenForSignals ? [Listen(PosixSignal.SIGTERM), Listen(PosixSignal.SIGINT)] : [];
    }

    public CancellationToken Token { get; }

    /// <summary>Whether the whole process was asked to end, as opposed to what it is doing now.</summary>
    public bool Terminating { get; private set; }

    public void Dispose()
    {
        Array.ForEach(_signals, signal => signal.Dispose());
        _source.Dispose();
    }

    private PosixSignalRegistration Listen(PosixSignal signal) => PosixSignalRegistration.Create(signal, OnSignal);

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = !Token.IsCancellationRequested;
        Terminating |= context.Signal == PosixSignal.SIGTERM;
        _ = _source.CancelAsync();
    }
}
