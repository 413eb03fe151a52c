using Flint.Sql.Planning;

namespace Flint.Streams.Sources;

/// <summary>A source that can leave out what its readers do not need. It reads its rows when they are discovered.</summary>
internal interface INarrowableSource : ITableSource
{
    /// <param name="scans">Every scan that the input will be bound to.</param>
    void Narrow(IReadOnlyList<TableScan> scans);

    /// <summary>Says, a line at a time, what reading would ask for. It reads no rows.</summary>
    Task<IReadOnlyList<string>> ExplainAsync(CancellationToken cancellation);
}
