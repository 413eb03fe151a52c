using System.Text;
using Flint.LocalStore;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Scans;
using Flint.Streams;
using Flint.Streams.Sources;
using Flint.Tests.Hosting;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Xunit.Abstractions;

namespace Flint.Tests.Resilience;

/// <summary>
/// Kills a real process again and again while OpenSearch, the journal and the checkpoints fail, and compares every document with
/// an undisturbed run. FLINT_TEST_KILLS and FLINT_TEST_SEED make a longer or a different run. The seed fixes the input and the
/// order of the faults; the moment at which each strikes also depends on the machine.
/// </summary>
public sealed class SeededFaultTests(ITestOutputHelper log) : IAsyncLifetime, IDisposable
{
    private readonly Workspace _workspace = new();
    private LocalStoreServer _calmStore;
    private TestFlint _undisturbed;
    private Random _random;
    private MixedWorkload _workload;
    private FaultProxy _proxy;
    private Action<ProxiedRequest> _onRequest;
    private int _sinkFaults;

    private enum Trouble
    {
        SinkOutage,
        JournalUnwritable,
        CheckpointsAway,
        StateDamaged,
        EarlyKill,
    }

    public static TheoryData<int, int> Run => new() { { Setting("FLINT_TEST_SEED", 1), Setting("FLINT_TEST_KILLS", 7) } };

    private string Checkpoints => Path.Combine(_workspace.Root, "checkpoints");

    // Ids depend on the table's full name, so both runs use one database name, and each a store of its own.
    public async Task InitializeAsync()
    {
        _proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        _calmStore = await LocalStoreServer.StartAsync(Path.Combine(_workspace.Root, "calm-store"), 0, CancellationToken.None);
        _undisturbed = await TestFlint.StartAsync(
            options => options with { RunJobs = false, OpenSearch = new OpenSearchOptions { Url = _calmStore.Url } });
    }

    public async Task DisposeAsync()
    {
        await _proxy.DisposeAsync();
        await _undisturbed.DisposeAsync();
        await _calmStore.DisposeAsync();
    }

    public void Dispose()
    {
        _workload?.Dispose();
        _workspace.Dispose();
    }

    [Theory]
    [MemberData(nameof(Run))]
    public async Task Faults_and_SIGKILLs_change_no_document_and_no_counter(int seed, int kills)
    {
        log.WriteLine($"FLINT_TEST_SEED={seed} FLINT_TEST_KILLS={kills}");
        _random = new Random(seed);
        _workload = new MixedWorkload(Path.Combine(_workspace.Root, "logs"), new Random(seed));
        Directory.CreateSymbolicLink(Checkpoints, Directory.CreateDirectory($"{Checkpoints}.disk").FullName);
        DisturbSink(new Random(seed));
        await _workload.DeliverAsync();

        await KillWhileCreatingAsync();
        await KillOnceRunningAsync();
        foreach (var trouble in Troubles().Take(kills - 2))
        {
            log.WriteLine($"{trouble}, after {_proxy.Requests.Count} requests");
            await KillAfterAsync(trouble);
        }

        await CompareWithUndisturbedRunAsync();
    }

    private static int Setting(string variable, int absent) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out var value) ? value : absent;

    private IEnumerable<Trouble> Troubles()
    {
        while (true)
        {
            var each = Enum.GetValues<Trouble>();
            _random.Shuffle(each);
            foreach (var trouble in each)
            {
                yield return trouble;
            }
        }
    }

    private KillableService Start() => new(
        _workspace,
        [
            $"flint.opensearch.url={_proxy.Url}",
            $"flint.files.allowed-roots={_workspace.Root}",
            "flint.opensearch.bulk.max-documents=15",
            "flint.opensearch.retry.initial-backoff=5ms",
            "flint.opensearch.retry.bulk-initial-backoff=5ms",
        ],
        _undisturbed.Database);

    private void DisturbSink(Random random) => _proxy.Choose = request =>
    {
        _onRequest?.Invoke(request);
        var fault = random.Next(request.IsBulk ? 6 : 20) == 0 ? ProxyFaults.Passing(random, request) : null;
        _sinkFaults += fault is null ? 0 : 1;
        return fault;
    };

    private async Task KillWhileCreatingAsync()
    {
        Task creating;
        await using (var service = Start())
        {
            var moment = MomentAsync(_random.Next(1, 40), _ => true);
            creating = service.RunAsync(_workload.Statements(Checkpoints));
            await await Task.WhenAny(moment, creating);
        }

        _ = await Record.ExceptionAsync(() => creating);
    }

    private async Task KillOnceRunningAsync()
    {
        await using var service = Start();
        await service.RunAsync(_workload.Statements(Checkpoints));
        await ShowsAsync(
            service, status => status.Name.EndsWith("file_windows", StringComparison.Ordinal) && status.StateBytes > 0);
        await MidBatchAsync();
    }

    private async Task KillAfterAsync(Trouble trouble)
    {
        var damage = trouble == Trouble.StateDamaged ? StorageFaults.DamageState(Checkpoints) : null;
        await using var service = Start();
        if (trouble == Trouble.EarlyKill)
        {
            // Each index asks OpenSearch a few things as it recovers.
            await Task.WhenAll(MomentAsync(_random.Next(1, 12), _ => true), _workload.DeliverAsync());
            return;
        }

        await RecoverAsync(service);
        await MidBatchAsync();
        var (fault, cause) = trouble switch
        {
            Trouble.SinkOutage => (BlockSink(), "flood-stage"),
            Trouble.JournalUnwritable => (StorageFaults.RefuseJournalWrites(_workspace.DataDirectory), "disk I/O error"),
            Trouble.CheckpointsAway => (StorageFaults.Unmount(Checkpoints), Checkpoints),
            _ => (damage, "is damaged"),
        };
        using (fault)
        {
            await _workload.DeliverAsync();
            await ShowsAsync(service, status => status.LastError?.Contains(cause) == true);
        }

        await RecoverAsync(service);
        await MidBatchAsync();
    }

    private Lease BlockSink()
    {
        var usual = _proxy.Choose;
        var block = ProxyFaults.Items(_ => 429, "cluster_block_exception", "disk usage exceeded flood-stage watermark");
        _proxy.Choose = request => request.IsBulk ? block : null;
        return new(() => _proxy.Choose = usual);
    }

    // A delivery makes more bulk requests than this, even while the views with state are stopped.
    private Task MidBatchAsync() =>
        Task.WhenAll(MomentAsync(_random.Next(1, 13), request => request.IsBulk), _workload.DeliverAsync());

    /// <summary>Ends shortly after that many more requests, so that the last may or may not have been committed.</summary>
    private async Task MomentAsync(int requests, Func<ProxiedRequest, bool> counts)
    {
        var delay = _random.Next(40);
        var reached = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _onRequest = request => _ = counts(request) && --requests == 0 && reached.TrySetResult();
        await reached.Task.WaitAsync(Patiently.Limit);
        await Task.Delay(delay);
    }

    private static Task ShowsAsync(KillableService service, Predicate<IndexStatus> wanted) =>
        TestFlint.EventuallyAsync(async () => Assert.Contains(await service.StatusesAsync(), wanted));

    /// <summary>Does what an operator would. Only a checkpoint that cannot be read may have stopped a job.</summary>
    private async Task RecoverAsync(KillableService service)
    {
        var stopped = (await service.StatusesAsync())
            .Where(status => status.State == "failed" && status.LastError.Contains(Checkpoints));
        await service.RunAsync([.. stopped.Select(status => $"RECOVER INDEX JOB {status.Name}")]);
    }

    private async Task CompareWithUndisturbedRunAsync()
    {
        foreach (var statement in _workload.Statements("{dir}"))
        {
            await _undisturbed.SqlAsync(statement);
        }

        await _undisturbed.Service.RefreshAllAsync();
        await using var service = Start();
        foreach (var index in MixedWorkload.Indexes)
        {
            var name = _undisturbed.IndexName(index);
            var counters = (await _undisturbed.StatusAsync(index)).Counters;
            var documents = await DocumentsAsync(_calmStore.Url, name);
            Assert.NotEmpty(documents);
            await CatchesUpAsync(service, name, counters.RowsRead);
            await TestFlint.EventuallyAsync(async () =>
            {
                var status = await RecoveredStatusAsync(service, name);
                Assert.Null(status.LastError);
                Assert.Equal(OfRows(counters), OfRows(status.Counters));
                Assert.Equal(documents, await DocumentsAsync(await TestStore.UrlAsync(), name));
            });
            log.WriteLine($"{index}: {documents.Count} documents, {counters.RowsRead} rows, {counters.DeadLetters} dead letters");
        }

        log.WriteLine($"{_sinkFaults} of {_proxy.Requests.Count} requests met a passing fault");
    }

    // A long run leaves a backlog, so the wait is limited only between signs of progress.
    private async Task CatchesUpAsync(KillableService service, string name, long rows)
    {
        var read = 0L;
        while (read < rows)
        {
            await Task.Delay(100);
            await TestFlint.EventuallyAsync(async () =>
            {
                var status = await RecoveredStatusAsync(service, name);
                Assert.True(status.Counters.RowsRead > read, $"{name} stays at {read} of {rows} rows. {status.Activity}");
                read = status.Counters.RowsRead;
            });
        }
    }

    private async Task<IndexStatus> RecoveredStatusAsync(KillableService service, string name)
    {
        await RecoverAsync(service);
        return Assert.Single(await service.StatusesAsync(), status => status.Name == name);
    }

    // The others depend on where batches end.
    private static IndexCounters OfRows(IndexCounters counters) => counters with { Batches = 0, DocumentsWritten = 0 };

    private static async Task<List<string>> DocumentsAsync(Uri store, string index)
    {
        using var client = new OpenSearchClient(new OpenSearchOptions { Url = store });
        await client.RefreshAsync(index, default);
        var hits = await new IndexScan(client).ReadAsync(index, default).ToListAsync();
        return [.. hits.Select(hit => $"{hit.Id} {Encoding.UTF8.GetString(hit.Source.Span)}").Order(StringComparer.Ordinal)];
    }
}
