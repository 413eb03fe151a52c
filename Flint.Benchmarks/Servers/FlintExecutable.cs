using System.Diagnostics;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Servers;

/// <param name="path">A build's <c>flint</c> or <c>flint.dll</c>.</param>
internal sealed class FlintExecutable(string path)
{
    private static string Dotnet => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>Publishes a Release build of the sources that this program was built among.</summary>
    public static async Task<FlintExecutable> PublishAsync(string folder)
    {
        var root = new DirectoryInfo(AppContext.BaseDirectory);
        while (!Directory.Exists(Path.Join(root.FullName, "Flint.Host")))
        {
            root = root.Parent ?? throw new BenchmarkException("Flint's sources are not here. Name an executable with --flint.");
        }

        await Console.Error.WriteLineAsync("Publishing flint. To measure a build that you have, name it with --flint.");
        await OutputOfAsync(Start(Dotnet, ["publish", Path.Join(root.FullName, "Flint.Host"), "-c", "Release", "-o", folder]));
        return new(Path.Join(folder, OperatingSystem.IsWindows() ? "flint.exe" : "flint"));
    }

    /// <summary>The caller must read both of its outputs.</summary>
    public Process Start(IEnumerable<string> arguments) =>
        Path.GetExtension(path) == ".dll" ? Start(Dotnet, [path, .. arguments]) : Start(path, arguments);

    /// <returns>What it printed.</returns>
    public Task<string> RunAsync(params string[] arguments) => OutputOfAsync(Start(arguments));

    private static Process Start(string program, IEnumerable<string> arguments) => Process.Start(
        new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["AWS_EC2_METADATA_DISABLED"] = "true", ["FLINT_TOKEN"] = null },
        })!;

    private static async Task<string> OutputOfAsync(Process process)
    {
        using (process)
        {
            var printed = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
            await process.WaitForExitAsync();
            return process.ExitCode == 0
                ? printed[0]
                : throw new BenchmarkException($"{process.StartInfo.FileName} failed: {string.Concat(printed)}");
        }
    }
}
