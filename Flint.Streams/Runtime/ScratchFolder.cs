namespace Flint.Streams.Runtime;

/// <summary>A folder for files that no later start needs.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private ScratchFolder(string root) => Root = root;

    public string Root { get; }

    /// <summary>Removes whatever a crash left there.</summary>
    public static ScratchFolder Empty(string root)
    {
        var folder = new ScratchFolder(Path.GetFullPath(root));
        folder.Dispose();
        Directory.CreateDirectory(folder.Root);
        return folder;
    }

    public string NewPath() => Path.Combine(Root, Guid.NewGuid().ToString("N"));

    public ScratchFolder NewFolder() => Empty(NewPath());

    public void Dispose()
    {
        if (Directory.Exists(Root))
        {
            Directory.Delete(Root, recursive: true);
        }
    }
}
