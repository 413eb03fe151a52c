using Flint.Sql.Errors;

namespace Flint.Host.Hosting;

/// <summary>A temporary folder that is removed with everything in it.</summary>
internal sealed class ScratchDirectory(string purpose) : IDisposable
{
    public string Path { get; } = Create(purpose);

    public void Dispose() => Directory.Delete(Path, recursive: true);

    private static string Create(string purpose)
    {
        try
        {
            return Directory.CreateTempSubdirectory($"flint-{purpose}-").FullName;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new FlintException(ErrorKind.Failed, "TEMPORARY_FOLDER_UNUSABLE",
                $"Cannot make a temporary folder in {System.IO.Path.GetTempPath()}. Set TMPDIR to a folder that you can write.",
                fault);
        }
    }
}
