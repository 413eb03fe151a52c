using System.CommandLine;
using Flint.Benchmarks.HotLoops;
using Flint.Benchmarks.Measuring;
using Flint.Benchmarks.Servers;
using Flint.Benchmarks.Workloads;

namespace Flint.Benchmarks;

/// <summary>Runs workloads and prints their figures. A wrong result fails the run; a missed target is only marked.</summary>
internal sealed class BenchmarkCommand
{
    private static readonly BenchmarkOptions Defaults = new();

    private readonly Argument<string[]> _names = new("workloads") { Description = "By default, all." };
    private readonly Option<FileInfo> _flint = new("--flint") { Description = "The executable. By default, one is published." };
    private readonly Option<DirectoryInfo> _data = new("--data") { Description = "Keeps the generated logs between runs." };
    private readonly Option<string[]> _settings = new("--set") { Description = "A setting of the service, as key=value." };
    private readonly Option<bool> _oneService = new("--one-service") { Description = "Keeps one process, for a profiler." };
    private readonly Option<int> _rows = Count("--rows", Defaults.Rows, "The rows of the logs.");
    private readonly Option<int> _files = Count("--files", Defaults.Files, "The files that hold them.");
    private readonly Option<int> _repeats = Count("--repeats", Defaults.Repeats, "A time is the best of this many.");
    private readonly Option<int> _oldFiles = Count("--old-files", Defaults.OldFiles, "The files that 'listing' reads first.");
    private readonly Option<int> _idleSeconds =
        Count("--idle-seconds", (int)Defaults.IdleTime.TotalSeconds, "How long 'idle' watches.");

    public static RootCommand Define() => new BenchmarkCommand().Root();

    private static Option<int> Count(string name, int standard, string description)
    {
        var option = new Option<int>(name) { Description = description, DefaultValueFactory = _ => standard };
        option.Validators.Add(result =>
        {
            if (result.Tokens.Any(token => int.TryParse(token.Value, out var count) && count < 1))
            {
                result.AddError($"{name} must be at least 1.");
            }
        });
        return option;
    }

    private RootCommand Root()
    {
        _names.AcceptOnlyFromAmong([.. Workload.All.Select(workload => workload.Name), HotLoopRun.Name]);
        _flint.AcceptExistingOnly();
        var command = new RootCommand("Measures a flint process beside baselines, and checks what it wrote.")
        {
            _names, _flint, _data, _rows, _files, _repeats, _oldFiles, _idleSeconds, _settings, _oneService,
        };
        command.SetAction(async parsed =>
        {
            try
            {
                await RunAsync(parsed, parsed.GetValue(_names) ?? []);
                return 0;
            }
            catch (BenchmarkException fault)
            {
                await Console.Error.WriteLineAsync($"error: {fault.Message}");
                return 1;
            }
        });
        return command;
    }

    private async Task RunAsync(ParseResult parsed, string[] names)
    {
        using var folders = new Folders(parsed.GetValue(_data)?.FullName);
        if (Workload.All.Where(workload => IsChosen(workload.Name)).ToList() is [_, ..] workloads)
        {
            await RunWorkloadsAsync(parsed, workloads, folders);
        }

        if (IsChosen(HotLoopRun.Name))
        {
            Console.WriteLine(HotLoopRun.Name);
            Print(HotLoopRun.Run(folders.NewScratch()));
        }

        bool IsChosen(string name) => names.Length == 0 || names.Contains(name);
    }

    private async Task RunWorkloadsAsync(ParseResult parsed, List<Workload> workloads, Folders folders)
    {
        var options = new BenchmarkOptions
        {
            Rows = parsed.GetValue(_rows),
            Files = parsed.GetValue(_files),
            Repeats = parsed.GetValue(_repeats),
            OldFiles = parsed.GetValue(_oldFiles),
            IdleTime = TimeSpan.FromSeconds(parsed.GetValue(_idleSeconds)),
            SharesService = parsed.GetValue(_oneService),
            Settings = parsed.GetValue(_settings) ?? [],
        };
        var flint = parsed.GetValue(_flint) is { } given
            ? new FlintExecutable(given.FullName)
            : await FlintExecutable.PublishAsync(folders.NewScratch());
        await using var testbed = await Testbed.StartAsync(flint, folders, options);

        Console.WriteLine($"{options.Rows:N0} rows in {options.Files} files, on {Environment.ProcessorCount} cores");
        foreach (var workload in workloads)
        {
            Console.WriteLine(workload.Name);
            Print(await workload.RunAsync(testbed));
        }
    }

    private static void Print(IEnumerable<Figure> figures)
    {
        foreach (var figure in figures)
        {
            Console.WriteLine($"  {figure}");
        }
    }
}
