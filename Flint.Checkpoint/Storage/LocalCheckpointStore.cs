using System.Runtime.InteropServices;
using System.Text;

namespace Flint.Checkpoint.Storage;

internal sealed class LocalCheckpointStore(string folder) : ICheckpointStore
{
    public Task PutAsync(string name, string localFile, CancellationToken cancellation) => Task.Run(() =>
    {
        var isNewFolder = !Directory.Exists(folder);
        Directory.CreateDirectory(folder);
        var draft = PathOf($"{name}.{Guid.NewGuid():N}");
        try
        {
            File.Move(localFile, draft);
            using (var file = File.OpenHandle(draft, FileMode.Open, FileAccess.Write))
            {
                RandomAccess.FlushToDisk(file);
            }

            File.Move(draft, PathOf(name), overwrite: true);
        }
        catch (IOException) when (File.Exists(draft))
        {
            // The first move is a copy between disks. The remains of each attempt would take what room an operator frees.
            File.Delete(draft);
            throw;
        }

        FlushEntries(folder);
        if (isNewFolder)
        {
            FlushEntries(Path.GetDirectoryName(folder)!);
        }
    }, cancellation);

    public Task<string?> FetchAsync(string name, CancellationToken cancellation)
    {
        try
        {
            // File.Exists would also call a file missing that is out of reach for now.
            _ = File.GetAttributes(PathOf(name));
            return Task.FromResult<string?>(PathOf(name));
        }
        catch (IOException fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            return Task.FromResult<string?>(null);
        }
    }

    public Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellation) => Task.FromResult<IReadOnlyList<string>>(
        Directory.Exists(folder) ? [.. new DirectoryInfo(folder).EnumerateFiles().Select(file => file.Name)] : []);

    public Task DeleteAsync(string name, CancellationToken cancellation)
    {
        if (File.Exists(PathOf(name)))
        {
            File.Delete(PathOf(name));
        }

        return Task.CompletedTask;
    }

    public Task DeleteAllAsync(CancellationToken cancellation)
    {
        if (Directory.Exists(folder))
        {
            Directory.Delete(folder, recursive: true);
        }

        return Task.CompletedTask;
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    // A file's name survives a power cut only once its folder is flushed, and .NET will not open a folder.
    private static void FlushEntries(string directory)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        var descriptor = OpenForReading(Encoding.UTF8.GetBytes(directory + '\0'), 0);
        if (descriptor < 0)
        {
            throw new IOException($"Cannot open '{directory}': {Marshal.GetLastPInvokeErrorMessage()}");
        }

        using var handle = new Microsoft.Win32.SafeHandles.SafeFileHandle(descriptor, ownsHandle: true);
        RandomAccess.FlushToDisk(handle);
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int OpenForReading(byte[] path, int flags);
}
