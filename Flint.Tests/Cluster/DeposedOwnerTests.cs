using Flint.Checkpoint.Journal;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Checkpoint.Storage;
using Flint.OpenSearch.Indexes;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Cluster;

/// <summary>
/// An owner is frozen at the worst moment: after it has checked that it may write, and before its request arrives. The request
/// is delivered once its successor has moved on.
/// </summary>
public sealed class DeposedOwnerTests(PostgresServer postgres) : IClassFixture<PostgresServer>, IAsyncLifetime, IDisposable
{
    private const string Refresh = "REFRESH MATERIALIZED VIEW v";

    private readonly Workspace _shared = new();
    private readonly string _dataSource = $"d{Guid.NewGuid():N}";
    private readonly TaskCompletionSource _thawed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _delivered = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private PostgresOptions _journal;
    private FaultProxy _proxy;
    private TestFlint _owner;
    private TestFlint _successor;
    private Task _interrupted;

    public async Task InitializeAsync() => _proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());

    public async Task DisposeAsync()
    {
        _thawed.TrySetResult();
        await (_successor?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_owner?.DisposeAsync() ?? ValueTask.CompletedTask);
        await _proxy.DisposeAsync();
    }

    public void Dispose() => _shared.Dispose();

    [SkippableFact]
    public async Task Its_documents_neither_replace_newer_ones_nor_bring_back_deleted_ones()
    {
        await StartOwnerAsync();
        _owner.Deliver(1, 2);
        await _owner.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await _owner.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT n, count(*) AS times FROM t GROUP BY n HAVING count(*) < 3
            WITH (incremental_refresh = true, output_mode = 'update')
            """);
        await DeposeAtAsync(Refresh, request => request.IsBulk);
        await _successor.SqlAsync(Refresh);
        _owner.Deliver(2, 2, 1);
        await _successor.SqlAsync(Refresh);

        await ThawAsync();

        Assert.Equal(["""{"n":1,"times":2}"""], (await _successor.DocumentsAsync("v")).Values);
        _owner.Deliver(3);
        await _successor.SqlAsync(Refresh);
        Assert.Equal(["[1,2]", "[3,1]"], await _successor.RowsAsync("SELECT * FROM v"));
    }

    [SkippableFact]
    public async Task Its_documents_do_not_bring_back_an_index_that_was_vacuumed()
    {
        await StartOwnerAsync();
        await _owner.CreateViewAsync("incremental_refresh = true");
        await DeposeAtAsync(Refresh, request => request.IsBulk);
        await _successor.SqlAsync("DROP MATERIALIZED VIEW v");
        await _successor.SqlAsync("VACUUM MATERIALIZED VIEW v");

        await ThawAsync();

        var (_, found) = await _successor.OpenSearchAsync(HttpMethod.Get, $"*{_owner.Database}*/_alias?expand_wildcards=all");
        Assert.Empty(found.AsObject());
    }

    [SkippableTheory]
    [InlineData("/_aliases")]
    [InlineData("/_mapping")]
    [InlineData("/_doc/")]
    public async Task Its_metadata_does_not_replace_the_successors(string target)
    {
        await StartOwnerAsync();
        await _owner.CreateViewAsync("incremental_refresh = true");
        await DeposeAtAsync(
            "ALTER MATERIALIZED VIEW v WITH (max_bad_row_ratio = 0.5)",
            request => request.Method != "GET" && request.Target.Contains(target));
        await _successor.SqlAsync("DROP MATERIALIZED VIEW v");
        var (meta, entry) = await DescriptionAsync();

        await ThawAsync();

        Assert.Contains("deleted", meta);
        Assert.Contains("deleted", entry);
        Assert.Equal((meta, entry), await DescriptionAsync());
    }

    [SkippableFact]
    public async Task Its_swap_does_not_take_the_name_from_a_later_generation()
    {
        await StartOwnerAsync();
        await _owner.CreateViewAsync("incremental_refresh = true");
        await DeposeAtAsync($"{Refresh} FULL", request => request.Body.Contains("must_exist"));
        _owner.Deliver(2);
        await _successor.SqlAsync($"{Refresh} FULL");

        await ThawAsync();

        Assert.Equal(2, (await _successor.DocumentsAsync("v")).Count);
        Assert.Equal([$"{_owner.IndexName("v")}-g3"], await _successor.PhysicalIndexesAsync("v"));
    }

    [Fact]
    public async Task Its_copy_of_a_checkpoint_harms_none_that_the_successor_has_moved_there()
    {
        var (from, to) = (FolderOf("from", epoch: 1), FolderOf("to", epoch: 2));
        var state = await from.AddAsync(_shared.Write("state", "sums"), "state", default);
        await from.CopyAsync(state, to, Path.Combine(_shared.Root, "copy"), default);
        var later = await to.AddAsync(_shared.Write("state", "more sums"), "state", default);

        var deposed = FolderOf("to", epoch: 1);
        await from.CopyAsync(state, deposed, Path.Combine(_shared.Root, "copy"), default);
        await deposed.KeepOnlyAsync([state], default);

        Assert.Equal("sums", await File.ReadAllTextAsync(await to.FetchAsync(state, default)));
        Assert.Equal("more sums", await File.ReadAllTextAsync(await to.FetchAsync(later, default)));

        CheckpointFolder FolderOf(string name, long epoch) =>
            new(new LocalCheckpointStore(Path.Combine(_shared.Root, name)), name, epoch);
    }

    private FlintOptions Sharing(FlintOptions options) =>
        options with { Postgres = _journal, CheckpointRoot = _shared.Root, DataSourceName = _dataSource };

    private async Task StartOwnerAsync()
    {
        _journal = await postgres.NewDatabaseAsync();
        _owner = await TestFlint.StartAsync(options => Sharing(options) with { OpenSearch = new() { Url = _proxy.Url } });
    }

    private async Task DeposeAtAsync(string sql, Func<ProxiedRequest, bool> isHeld)
    {
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _proxy.FailNext(HoldAsync, when: isHeld);
        _interrupted = _owner.SqlAsync(sql);
        await reached.Task.WaitAsync(Patiently.Limit);

        // A successor starts only once the lease has run out, after which the owner must ask before its next request.
        var lease = ((PostgresJournal)_owner.Services.GetRequiredService<IJournal>()).Lease;
        await PostgresServer.ExecuteAsync(_journal, "DELETE FROM flint_writers");
        await Assert.ThrowsAsync<FlintException>(() => lease.RenewAsync(default));
        _successor = await TestFlint.StartAsync(Sharing);
        _successor.UseDatabaseOf(_owner);

        Task<ProxiedReply> HoldAsync(ProxiedRequest request, Func<ProxiedRequest, Task<ProxiedReply>> forward)
        {
            reached.SetResult();
            return ProxyFaults.HoldUntil(_thawed.Task, _delivered)(request, forward);
        }
    }

    private async Task ThawAsync()
    {
        _thawed.SetResult();
        await _delivered.Task.WaitAsync(Patiently.Limit);
        await Patiently.UntilAsync(() => _interrupted.IsCompleted);
    }

    private async Task<(string Meta, string Entry)> DescriptionAsync()
    {
        var index = _owner.IndexName("v");
        var meta = await _successor.Service.Client.GetMetadataAsync(index);
        var (_, entry) = await _successor.OpenSearchAsync(
            HttpMethod.Get, $".query_execution_request_{_dataSource}/_doc/{Uri.EscapeDataString(StateLogIndex.IdOf(index))}");
        return (meta.ToJsonString(), entry["_source"].ToJsonString());
    }
}
