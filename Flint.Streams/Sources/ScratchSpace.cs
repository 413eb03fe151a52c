namespace Flint.Streams.Sources;

/// <summary>A private folder for downloads and staged files, made at first use and removed at the end.</summary>
internal sealed class ScratchSpace(string parent, long capacity) : IDisposable
{
    private readonly string _folder = Path.Join(parent, $"input-{Guid.NewGuid():N}");
    private long _reserved;

    /// <summary>A path where there is no file yet.</summary>
    public string NewPath(string extension = "") => Path.Join(Folder(), $"{Guid.NewGuid():N}{extension}");

    public string Folder(string name = "") => Directory.CreateDirectory(Path.Join(_folder, name)).FullName;

    /// <summary>Null if there is no room. It never waits: two readers that each hold some would wait for each other.</summary>
    public IDisposable? TryReserve(long bytes)
    {
        if (Interlocked.Add(ref _reserved, bytes) <= capacity)
        {
            return new Lease(() => Interlocked.Add(ref _reserved, -bytes));
        }

        Interlocked.Add(ref _reserved, -bytes);
        return null;
    }

    public void Dispose()
    {
        if (Directory.Exists(_folder))
        {
            Directory.Delete(_folder, recursive: true);
        }
    }
}
