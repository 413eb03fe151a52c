using Flint.Catalog.Indexes;
using Flint.Sql.Parsing;
using Flint.Streams.Indexes;

namespace Flint.Streams;

/// <summary>What VERIFY found, in documents.</summary>
public sealed record VerifyResult(long Matching, long Missing, long Extra, long Different);

/// <summary>One index. A method that has the name of a statement does what that does.</summary>
public sealed class FlintIndex
{
    private readonly FlintService _flint;
    private readonly IndexName _name;

    internal FlintIndex(FlintService flint, IndexName name)
    {
        _flint = flint;
        _name = name;
    }

    /// <summary>The Flint index name.</summary>
    public string Name => _name.FlintName();

    /// <summary>The name under which OpenSearch serves its documents.</summary>
    public string OpenSearchName => _name.Key();

    public Task<IndexStatus> GetStatusAsync(CancellationToken cancellation = default) => _flint.GetIndexAsync(Name, cancellation);

    public Task<SqlResult> DescribeAsync(CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"DESCRIBE {_name}", cancellation);

    public Task<SqlResult> RefreshAsync(bool full = false, CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"REFRESH {_name}{(full ? " FULL" : "")}", cancellation);

    public Task<SqlResult> AlterAsync(IReadOnlyDictionary<string, string> options, CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"ALTER {_name}{IndexBuilder.WithClause(options)}", cancellation);

    /// <summary>Stops its background job, also across restarts, until <see cref="ResumeAsync"/>. REFRESH still works.</summary>
    public Task<SqlResult> PauseAsync(CancellationToken cancellation = default) =>
        _flint.RunAsync(new Pause(_name), cancellation);

    public Task<SqlResult> ResumeAsync(CancellationToken cancellation = default) =>
        _flint.RunAsync(new Resume(_name), cancellation);

    public Task<IndexHistory> GetHistoryAsync(CancellationToken cancellation = default) =>
        _flint.GetHistoryAsync(_name, cancellation);

    public Task<SqlResult> DropAsync(CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"DROP {_name}", cancellation);

    public Task<SqlResult> VacuumAsync(CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"VACUUM {_name}", cancellation);

    public Task<SqlResult> RecoverAsync(CancellationToken cancellation = default) =>
        _flint.ExecuteAsync($"RECOVER INDEX JOB {SqlText.Identifier(Name)}", cancellation);

    public async Task<VerifyResult> VerifyAsync(CancellationToken cancellation = default)
    {
        var result = await _flint.ExecuteAsync($"VERIFY {_name}", cancellation);
        var counts = await result.ReadRowsAsync(cancellation).SingleAsync(cancellation);
        return new VerifyResult(counts[0].GetInt64(), counts[1].GetInt64(), counts[2].GetInt64(), counts[3].GetInt64());
    }
}
