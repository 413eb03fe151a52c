using Flint.Engine.Scans;

namespace Flint.Streams.Batches.Documents;

/// <summary>Takes a batch's documents from one thread. Its calls block while whatever is behind it is busy.</summary>
internal interface IDocumentSink
{
    /// <param name="origin">The <see cref="RowKey"/> of its source row, or <see cref="RowKey.None"/>.</param>
    void Write(ReadOnlySpan<byte> id, long version, ReadOnlySpan<byte> document, long origin);

    void Delete(ReadOnlySpan<byte> id, long version, long origin);
}

/// <summary>Where a batch's documents go: OpenSearch, or a comparison with it.</summary>
internal interface IDocumentTarget
{
    /// <summary>Runs an evaluation, and ends when all its documents have arrived. A second call starts afresh.</summary>
    Task<T> ReceiveAsync<T>(Func<IDocumentSink, CancellationToken, T> evaluate, CancellationToken cancellation);
}

/// <summary>A row's split and position as one number, which sorts in the order of reading.</summary>
internal static class RowKey
{
    public const long None = -1;
    public const string Sql = "((_split::BIGINT << 44) | _pos)";

    private const int PositionBits = 44;

    public static long Of(RecordPosition at) => ((long)at.Split << PositionBits) | at.Position;

    public static RecordPosition Position(long key) => new((int)(key >> PositionBits), key & ((1L << PositionBits) - 1));
}
