using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Flint.Tests.Hosting;

/// <summary>The real executable, for what only a process of its own can show: signals, locks and its streams.</summary>
internal sealed partial class FlintProcess : IAsyncDisposable
{
    private const int SigInt = 2;
    private const int SigTerm = 15;

    private readonly Process _process;
    private readonly Transcript _error = new();
    private readonly Task<Outcome> _outcome;

    public FlintProcess(Workspace workspace, params string[] arguments)
        : this(workspace, arguments, readsOneLine: false)
    {
    }

    /// <param name="readsOneLine">Closes standard output after its first line, as <c>head -1</c> does.</param>
    public FlintProcess(Workspace workspace, string[] arguments, bool readsOneLine)
    {
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

        // Tests that run in the background inherit an ignored SIGINT.
        string[] launcher = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        string[] command = [.. launcher, dotnet, Path.Combine(AppContext.BaseDirectory, "flint.dll"), .. arguments];
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = workspace.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["AWS_EC2_METADATA_DISABLED"] = "true", ["FLINT_TOKEN"] = null, ["TMPDIR"] = workspace.Root },
        };
        foreach (var (name, value) in workspace.Variables)
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.StandardInput.Close();
        _outcome = WatchAsync(readsOneLine ? ReadOneLineAsync() : _process.StandardOutput.ReadToEndAsync());
    }

    public int Id => _process.Id;

    public string Log => _error.ToString();

    public Task<string> UrlAsync() => _error.ReadyUrlAsync(_outcome);

    public Task<Outcome> ExitAsync() => _outcome.WaitAsync(Patiently.Limit);

    public Task<Outcome> TerminateAsync()
    {
        Assert.Equal(0, SendSignal(_process.Id, SigTerm));
        return ExitAsync();
    }

    public Task<Outcome> InterruptAsync()
    {
        Assert.Equal(0, SendSignal(_process.Id, SigInt));
        return ExitAsync();
    }

    /// <summary>Sends SIGSTOP.</summary>
    public void Freeze() => Assert.Equal(0, SendSignal(_process.Id, OperatingSystem.IsLinux() ? 19 : 17));

    /// <summary>Sends SIGCONT.</summary>
    public void Thaw() => Assert.Equal(0, SendSignal(_process.Id, OperatingSystem.IsLinux() ? 18 : 19));

    /// <summary>Sends SIGKILL.</summary>
    public async ValueTask DisposeAsync()
    {
        _process.Kill();
        await _outcome;
        _process.Dispose();
        await _error.DisposeAsync();
    }

    private async Task<string> ReadOneLineAsync()
    {
        using var output = _process.StandardOutput;
        return await output.ReadLineAsync() ?? "";
    }

    private async Task<Outcome> WatchAsync(Task<string> output)
    {
        while (await _process.StandardError.ReadLineAsync() is { } line)
        {
            await _error.WriteLineAsync(line);
        }

        await _process.WaitForExitAsync();
        return new Outcome(_process.ExitCode, await output, _error.ToString());
    }

    [LibraryImport("libc", EntryPoint = "kill")]
    private static partial int SendSignal(int process, int signal);
}
