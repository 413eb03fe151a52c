using Flint.Engine.Results;

namespace Flint.Engine;

internal static class SessionRows
{
    public static void ForEachRow(
        this EngineSession session, string sql, Action<ResultReader, int> read, CancellationToken cancellation)
    {
        using var rows = session.Query(sql, cancellation);
        while (rows.NextChunk())
        {
            for (var row = 0; row < rows.RowCount; row++)
            {
                read(rows, row);
            }
        }
    }
}
