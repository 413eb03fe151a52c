using Flint.Host.Commands;
using Flint.Host.Hosting;

namespace Flint.Tests.Hosting;

/// <summary>A folder of its own in which a test runs <c>flint</c> commands, on free ports.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly ScratchDirectory _folder = new("test");

    public static string Examples => Path.Combine(AppContext.BaseDirectory, "Examples");

    public string Root => _folder.Path;

    public string DataDirectory => Path.Combine(Root, "data");

    public Dictionary<string, string> Variables { get; } = [];

    public string[] SharedArguments => ["--data-dir", DataDirectory, "--set", "flint.http.port=0", "--set", "flint.store.port=0"];

    public string Write(string name, string text)
    {
        var path = Path.Combine(Root, name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, text);
        return path;
    }

    /// <summary>Runs a command in the test's process, to its end.</summary>
    public Task<Outcome> RunAsync(params string[] arguments) => RunAsync(arguments, input: "");

    public Task<Outcome> RunAsync(string[] arguments, string input, bool interactive = false) =>
        InvokeAsync(
            arguments, new Terminal(new StringReader(input), new Transcript(), new Transcript()) { Interactive = interactive });

    /// <summary>Starts <c>flint run</c> in the test's process.</summary>
    public RunningService Serve(params string[] arguments)
    {
        var stop = new CancellationTokenSource();
        var log = new Transcript();
        var terminal = new Terminal(TextReader.Null, new Transcript(), log)
        {
            ListenForStop = () => new StopRequest(listenForSignals: false, stop.Token),
        };
        return new RunningService(InvokeAsync(["run", .. arguments], terminal, Timeout.InfiniteTimeSpan), log, stop);
    }

    public void Dispose() => _folder.Dispose();

    private async Task<Outcome> InvokeAsync(string[] arguments, Terminal terminal, TimeSpan? limit = null)
    {
        terminal = terminal with { Environment = Variables.GetValueOrDefault };
        var command = Task.Run(() => FlintCommandLine.RunAsync([.. SharedArguments, .. arguments], terminal));
        var exitCode = await command.WaitAsync(limit ?? Patiently.Limit);
        return new Outcome(exitCode, terminal.Output.ToString()!, terminal.Error.ToString()!);
    }
}

internal sealed class RunningService(Task<Outcome> outcome, Transcript log, CancellationTokenSource stop) : IAsyncDisposable
{
    public Transcript Log => log;

    public Task<string> UrlAsync() => log.ReadyUrlAsync(outcome);

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        (await outcome.WaitAsync(Patiently.Limit)).Success();
        stop.Dispose();
    }
}
