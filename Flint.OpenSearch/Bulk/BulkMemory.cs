using System.Buffers;

namespace Flint.OpenSearch.Bulk;

/// <summary>
/// The arrays of bulk requests. One thread fills a request and any other gives it back, so the shared pool, which keeps an array
/// with the thread that returned it, would come to hold one for every thread.
/// </summary>
internal static class BulkMemory<T>
{
    private const int LongestKept = 32 << 20;
    private const int MostOfOneSize = 16;

    public static ArrayPool<T> Pool { get; } = ArrayPool<T>.Create(LongestKept, MostOfOneSize);
}
