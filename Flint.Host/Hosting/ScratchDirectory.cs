namespace Flint.Host.Hosting;

/// <summary>A temporary folder that is removed with everything in it.</summary>
internal sealed class ScratchDirectory(string purpose) : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory($"flint-{purpose}-").FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
