using System.Diagnostics;
using Flint.Tests.Hosting;

namespace Flint.Tests.Manual;

/// <summary>Commands in bash, where <c>flint</c> is the executable under test and takes free ports.</summary>
internal sealed class ShellScript : IAsyncDisposable
{
    private const string Prelude = """
        set -eo pipefail
        flint() {
          case $1 in run | demo) set -- "$@" --set flint.http.port=0 --set flint.store.port=0 ;; esac
          "${DOTNET_HOST_PATH:-dotnet}" "$FLINT_UNDER_TEST" "$@"
        }

        """;

    private readonly Process _process;
    private readonly Transcript _error = new();
    private readonly Task<Outcome> _outcome;

    public ShellScript(string folder, string commands, bool syntaxOnly = false)
    {
        Skip.If(OperatingSystem.IsWindows() || !IsInstalled("bash"), "The example needs bash.");
        Skip.If(commands.Contains("curl ") && !IsInstalled("curl"), "The example needs curl.");
        _process = Process.Start(new ProcessStartInfo("bash", [syntaxOnly ? "-nc" : "-c", Prelude + commands])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment =
            {
                ["FLINT_UNDER_TEST"] = Path.Combine(AppContext.BaseDirectory, "flint.dll"),
                ["FLINT_TOKEN"] = null,
                ["AWS_EC2_METADATA_DISABLED"] = "true",
                ["TMPDIR"] = folder,
                ["no_proxy"] = "127.0.0.1",
            },
        });
        _process.StandardInput.Close();
        _outcome = WatchAsync();
    }

    /// <summary>Gives the output of commands that must succeed.</summary>
    public static async Task<string> RunAsync(string folder, string commands, bool syntaxOnly = false)
    {
        await using var script = new ShellScript(folder, commands, syntaxOnly);
        return (await script._outcome.WaitAsync(Patiently.Limit)).Success();
    }

    /// <summary>Each command on one line, without comments.</summary>
    public static IEnumerable<string> CommandsOf(string text) => text.Replace("\\\n", " ").Split('\n')
        .Select(line => $" {line}".Split(" # ")[0].Trim())
        .Where(line => line.Length > 0);

    public Task<string> ServiceUrlAsync() => _error.ReadyUrlAsync(_outcome);

    public async ValueTask DisposeAsync()
    {
        _process.Kill(entireProcessTree: true);
        await _outcome.WaitAsync(Patiently.Limit);
        _process.Dispose();
        await _error.DisposeAsync();
    }

    private static bool IsInstalled(string program) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator).Any(folder => File.Exists(Path.Join(folder, program)));

    private async Task<Outcome> WatchAsync()
    {
        var output = _process.StandardOutput.ReadToEndAsync();
        while (await _process.StandardError.ReadLineAsync() is { } line)
        {
            await _error.WriteLineAsync(line);
        }

        await _process.WaitForExitAsync();
        return new Outcome(_process.ExitCode, await output, _error.ToString());
    }
}
