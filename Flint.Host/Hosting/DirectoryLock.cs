using Flint.Sql.Errors;

namespace Flint.Host.Hosting;

/// <summary>Keeps a second process out of a data directory. The operating system lets go however the holder ends.</summary>
internal sealed class DirectoryLock : IDisposable
{
    public const string InUseCode = "DATA_DIRECTORY_IN_USE";

    private readonly FileStream _file;
    private readonly string _addressFile;

    private DirectoryLock(FileStream file, string addressFile)
    {
        _file = file;
        _addressFile = addressFile;
    }

    public static DirectoryLock ForService(string directory) => Take(directory, "service", address =>
        $"Send statements to it with 'flint sql --server {address ?? "URL"}', or choose another directory with --data-dir.");

    /// <summary>A lock of its own, so that <c>flint store</c> and a service that writes to it can share a directory.</summary>
    public static DirectoryLock ForStore(string directory) => Take(directory, "store", address =>
        $"Use its store with --set flint.opensearch.url={address ?? "URL"}, or choose another directory with --data-dir.");

    public static bool WasUsedByService(string directory) => File.Exists(Path.Combine(directory, "service.lock"));

    /// <summary>Leaves the holder's address for those who are refused.</summary>
    public void Announce(string address) => File.WriteAllText(_addressFile, address);

    public void Dispose() => _file.Dispose();

    private static DirectoryLock Take(string directory, string name, Func<string?, string> remedy)
    {
        var lockFile = Path.Combine(directory, $"{name}.lock");
        var addressFile = Path.Combine(directory, $"{name}.address");
        try
        {
            Directory.CreateDirectory(directory);
            var file = new FileStream(lockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            File.Delete(addressFile);
            return new DirectoryLock(file, addressFile);
        }
        catch (IOException fault) when (IsSharingViolation(fault))
        {
            var address = File.Exists(addressFile) ? File.ReadAllText(addressFile) : null;
            throw new FlintException(
                ErrorKind.Conflict, InUseCode,
                $"Another flint process is using the data directory {directory}. {remedy(address)}");
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new FlintException(ErrorKind.Failed, "DATA_DIRECTORY_UNUSABLE",
                $"Cannot use {directory} as the data directory: {fault.Message} Choose another with --data-dir.", fault);
        }
    }

    // EWOULDBLOCK on Linux and on macOS, and Windows' ERROR_SHARING_VIOLATION.
    private static bool IsSharingViolation(IOException fault) => fault.HResult is 11 or 35 or unchecked((int)0x80070020);
}
