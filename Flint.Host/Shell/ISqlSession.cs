using System.Text.Json;
using Flint.Streams;

namespace Flint.Host.Shell;

/// <summary>Runs statements one after another, which share the current database and temporary views.</summary>
internal interface ISqlSession
{
    Task<Answer> ExecuteAsync(string sql, CancellationToken ct);

    Task<IReadOnlyList<IndexStatus>> GetIndexesAsync(CancellationToken ct);
}

/// <param name="Columns">The names. Empty for a statement that gives no rows.</param>
/// <param name="Rows">Each a JSON array.</param>
/// <param name="Warnings">Complete once the rows have been read.</param>
internal sealed record Answer(IReadOnlyList<string> Columns, IAsyncEnumerable<JsonElement> Rows, IReadOnlyList<string> Warnings);

/// <summary>A session with the service in this process, which may use any file that its user may.</summary>
internal sealed class LocalSession(FlintService service) : ISqlSession
{
    public async Task<Answer> ExecuteAsync(string sql, CancellationToken ct)
    {
        var result = await service.ExecuteAsync(new SqlRequest(sql) { Session = "shell" }, ct);
        return new Answer([.. result.Columns.Select(column => column.Name)], result.ReadRowsAsync(ct), result.Warnings);
    }

    public Task<IReadOnlyList<IndexStatus>> GetIndexesAsync(CancellationToken ct) => service.GetIndexesAsync(ct);
}
