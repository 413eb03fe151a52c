using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.HotLoops;

/// <summary>Runs the BenchmarkDotNet cases in this process. Each case returns the number of rows that it handled.</summary>
internal static class HotLoopRun
{
    public const string Name = "hot-loops";

    public static Type[] Cases { get; } = [typeof(Searching), typeof(Decoding), typeof(Values), typeof(Documents)];

    public static IEnumerable<Figure> Run(string scratch)
    {
        var config = ManualConfig.CreateEmpty()
            .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            .AddLogger(NullLogger.Instance)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithArtifactsPath(scratch)
            .WithOptions(ConfigOptions.DisableLogFile);
        return Cases.Select(cases => BenchmarkRunner.Run(cases, config)).SelectMany(ReportsOf).SelectMany(FiguresOf);
    }

    private static IEnumerable<BenchmarkReport> ReportsOf(Summary summary) =>
        summary.Reports is [_, ..] && summary.Reports.All(report => report.ResultStatistics is not null)
            ? summary.Reports
            : throw new BenchmarkException(
                $"{summary.Title} did not run. {string.Join(' ', summary.ValidationErrors.Select(error => error.Message))}");

    private static Figure[] FiguresOf(BenchmarkReport report)
    {
        var name = report.BenchmarkCase.Descriptor.DisplayInfo;
        return
        [
            new($"{name}, ns", report.ResultStatistics!.Mean, Decimals: 1),
            Figure.Count("  allocated, bytes", report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase) ?? 0),
        ];
    }
}
