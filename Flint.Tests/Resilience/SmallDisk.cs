using System.Diagnostics;

namespace Flint.Tests.Resilience;

/// <summary>A file system in memory that a test can fill. The test is skipped where none can be mounted.</summary>
internal sealed class SmallDisk : IDisposable
{
    public SmallDisk(int megabytes)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess, "Mounting a small disk needs root on Linux.");
        Root = Directory.CreateTempSubdirectory("flint-disk-").FullName;
        if (Run("mount", "-t", "tmpfs", "-o", $"size={megabytes}m", "tmpfs", Root) is { } refusal)
        {
            Directory.Delete(Root);
            throw new SkipException($"No small disk can be mounted here: {refusal}");
        }
    }

    public string Root { get; }

    private string Filler => Path.Combine(Root, "filler");

    public void Fill(long bytesLeft = 0)
    {
        using var filler = File.OpenHandle(
            Filler, FileMode.CreateNew, FileAccess.Write, preallocationSize: new DriveInfo(Root).AvailableFreeSpace - bytesLeft);
    }

    public void Free() => File.Delete(Filler);

    public void Dispose()
    {
        Assert.Null(Run("umount", "--lazy", Root));
        Directory.Delete(Root);
    }

    /// <returns>Null, or what the program said as it failed.</returns>
    private static string Run(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
        var error = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0 ? null : error;
    }
}
