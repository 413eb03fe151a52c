namespace Flint.OpenSearch.Bulk;

/// <summary>What the bulk requests of one service have cost, to whichever cluster they went.</summary>
internal sealed class BulkMeasurements
{
    private long _bytes;
    private long _retries;

    /// <summary>Raised for each request, with the time until its last reply or its failure.</summary>
    public event Action<TimeSpan>? Sent;

    /// <summary>Before compression.</summary>
    public long Bytes => Interlocked.Read(ref _bytes);

    /// <summary>Requests that were sent again, whole or in part, after a passing fault.</summary>
    public long Retries => Interlocked.Read(ref _retries);

    public void NoteRequest(int bytes, TimeSpan took)
    {
        Interlocked.Add(ref _bytes, bytes);
        Sent?.Invoke(took);
    }

    public void NoteRetry() => Interlocked.Increment(ref _retries);
}
