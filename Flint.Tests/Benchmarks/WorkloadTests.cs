using Flint.Benchmarks;
using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;
using Flint.Benchmarks.Workloads;

namespace Flint.Tests.Benchmarks;

/// <summary>Each workload checks its own results. Here they are tiny, and their times mean nothing.</summary>
public sealed class WorkloadTests(WorkloadTests.TinyTestbed tiny) : IClassFixture<WorkloadTests.TinyTestbed>
{
    public static TheoryData<string> Names => [.. Workload.All.Select(workload => workload.Name)];

    [SkippableTheory]
    [MemberData(nameof(Names))]
    public async Task A_workload_gets_the_right_result_and_has_a_target(string name)
    {
        var figures = await Workload.All.Single(workload => workload.Name == name).RunAsync(tiny.Testbed);

        Skip.If(name == "s3" && figures.Length == 0, LocalS3.Absence);
        Assert.Contains(figures, figure => (figure.AtMost ?? figure.AtLeast) is not null);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    public async Task A_result_that_differs_from_the_baseline_fails(int documents, int sentBytes)
    {
        var folder = tiny.Testbed.Logs.Write(tiny.Testbed.Folders, LogFormat.Json);
        var refresh = FileRefreshes.Of(WindowedView.Windows, LogFormat.Json, folder);
        var baseline = await refresh.BaselineAsync();
        var other = baseline with { Expected = baseline.Expected + new Totals(documents, sentBytes) };

        var fault = await Assert.ThrowsAsync<BenchmarkException>(
            () => (refresh with { BaselineAsync = () => Task.FromResult(other) }).MeasureAsync(tiny.Testbed));

        Assert.StartsWith("The result is wrong", fault.Message, StringComparison.Ordinal);
    }

    public sealed class TinyTestbed : IAsyncLifetime, IDisposable
    {
        private readonly Folders _folders = new(kept: null);

        internal Testbed Testbed { get; private set; }

        public async Task InitializeAsync() => Testbed = await Testbed.StartAsync(
            new FlintExecutable(Path.Join(AppContext.BaseDirectory, "flint.dll")),
            _folders,
            new BenchmarkOptions
            {
                Rows = 4000,
                Files = 8,
                Repeats = 1,
                Arrivals = 2,
                ArrivalPause = TimeSpan.Zero,
                IdleIndexes = 2,
                IdleTime = TimeSpan.FromMilliseconds(10),
                OldFiles = 20,
                SharesService = true,
            });

        public async Task DisposeAsync() => await Testbed.DisposeAsync();

        public void Dispose() => _folders.Dispose();
    }
}
