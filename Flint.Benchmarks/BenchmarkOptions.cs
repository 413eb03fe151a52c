namespace Flint.Benchmarks;

/// <summary>The defaults are the sizes that the targets are meant for.</summary>
internal sealed record BenchmarkOptions
{
    public int Rows { get; init; } = 5_000_000;

    public int Files { get; init; } = 100;

    /// <summary>A time is the best of this many.</summary>
    public int Repeats { get; init; } = 3;

    /// <summary>A delay is the median of this many new files.</summary>
    public int Arrivals { get; init; } = 20;

    /// <summary>The rest between two new files, so that each meets a job that is waiting.</summary>
    public TimeSpan ArrivalPause { get; init; } = TimeSpan.FromMilliseconds(500);

    public int IdleIndexes { get; init; } = 100;

    public TimeSpan IdleTime { get; init; } = TimeSpan.FromSeconds(60);

    public int OldFiles { get; init; } = 100_000;

    /// <summary>Whether all workloads run in one process. Its peak memory then says nothing about any of them.</summary>
    public bool SharesService { get; init; }

    /// <summary>Given to the service, as <c>key=value</c>.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];
}
