using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Measuring;

/// <summary>What workloads run on: a flint process that writes through a proxy to a store in another process.</summary>
internal sealed class Testbed : IAsyncDisposable
{
    private readonly FlintServer _store;
    private FlintServer? _service;

    private Testbed(FlintExecutable flint, Folders folders, BenchmarkOptions options, FlintServer store, AcknowledgingProxy sink)
    {
        Flint = flint;
        Folders = folders;
        Options = options;
        _store = store;
        Sink = sink;
    }

    public FlintExecutable Flint { get; }

    public Folders Folders { get; }

    public BenchmarkOptions Options { get; }

    public AcknowledgingProxy Sink { get; }

    public LogSet Logs => new(Options.Files, Math.Max(1, Options.Rows / Options.Files));

    public static async Task<Testbed> StartAsync(FlintExecutable flint, Folders folders, BenchmarkOptions options)
    {
        var store = await FlintServer.StartAsync(flint, ["store", "--port", "0", "--data-dir", folders.NewScratch()]);
        return new(flint, folders, options, store, await AcknowledgingProxy.StartAsync(store.Url));
    }

    /// <summary>Replaces the last one, so that its memory is that of one workload.</summary>
    /// <param name="settings">What the workload needs, as <c>key=value</c>.</param>
    public async Task<FlintServer> NewServiceAsync(params string[] settings)
    {
        if (Options.SharesService && _service is not null && settings.Length == 0)
        {
            return _service;
        }

        await StopServiceAsync();
        return _service = await FlintServer.RunAsync(
            Flint,
            Folders.NewScratch(),
            [$"flint.opensearch.url={Sink.Url}", $"flint.files.allowed-roots={Folders.Root}", .. settings, .. Options.Settings]);
    }

    public async Task StopServiceAsync()
    {
        if (Interlocked.Exchange(ref _service, null) is { } service)
        {
            await service.DisposeAsync();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopServiceAsync();
        await Sink.DisposeAsync();
        await _store.DisposeAsync();
    }
}
