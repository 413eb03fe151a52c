namespace Flint.Host.Http;

/// <summary>What one request's query may take: a place among those that run at once, and a time that includes the wait.</summary>
internal sealed class QueryAllowance(SemaphoreSlim places, TimeSpan time, CancellationToken caller) : IDisposable
{
    private readonly CancellationTokenSource _deadline = CancellationTokenSource.CreateLinkedTokenSource(caller);
    private bool _hasBegun;
    private bool _hasPlace;

    public CancellationToken Cancellation => _deadline.Token;

    public bool HasRunOut => _deadline.IsCancellationRequested && !caller.IsCancellationRequested;

    public bool IsWaiting => _hasBegun && !_hasPlace;

    /// <summary>Not called for other statements, which neither wait nor time out.</summary>
    public async Task BeginAsync()
    {
        _hasBegun = true;
        _deadline.CancelAfter(time);
        await places.WaitAsync(_deadline.Token);
        _hasPlace = true;
    }

    public void Dispose()
    {
        if (_hasPlace)
        {
            _hasPlace = false;
            places.Release();
        }

        _deadline.Dispose();
    }
}
