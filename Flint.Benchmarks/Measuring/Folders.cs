namespace Flint.Benchmarks.Measuring;

/// <summary>Where a run keeps its files. All are on one disk, so that moving a file is atomic.</summary>
internal sealed class Folders : IDisposable
{
    private readonly string _scratch;
    private int _made;

    /// <param name="kept">Where generated logs stay after the run. Null keeps nothing.</param>
    public Folders(string? kept)
    {
        _scratch = Path.Join(kept ?? Path.GetTempPath(), $"flint-benchmarks-{Guid.NewGuid():N}");
        Root = kept ?? _scratch;
        Directory.CreateDirectory(_scratch);
    }

    public string Root { get; }

    public string NewScratch() => Directory.CreateDirectory(Path.Join(_scratch, $"{++_made}")).FullName;

    /// <summary>A folder that is filled at its first use. One that an interrupted run left half full is never seen.</summary>
    public string Kept(string name, Action<string> fill)
    {
        var folder = Path.Join(Root, name);
        if (!Directory.Exists(folder))
        {
            var partial = NewScratch();
            fill(partial);
            Directory.Move(partial, folder);
        }

        return folder;
    }

    public void Dispose() => Directory.Delete(_scratch, recursive: true);
}
