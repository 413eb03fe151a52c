namespace Flint.OpenSearch.Snapshots.Repositories;

internal sealed class LocalRepositoryFolder(string path) : IRepositoryFolder
{
    /// <summary>Starts the name of a file that is still being written. OpenSearch gives no meaning to such a name.</summary>
    public const string DraftPrefix = ".flint-draft-";

    public string Location { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    public IRepositoryFolder Subfolder(string name) => new LocalRepositoryFolder(PathOf(name));

    public Task<IReadOnlyList<string>> ListAsync(CancellationToken ct)
    {
        var everything = new EnumerationOptions { RecurseSubdirectories = true, AttributesToSkip = FileAttributes.ReparsePoint };
        var files = Directory.Exists(Location) ? Directory.EnumerateFiles(Location, "*", everything) : [];
        return Task.FromResult<IReadOnlyList<string>>(
            [.. files.Select(file => Path.GetRelativePath(Location, file).Replace(Path.DirectorySeparatorChar, '/'))]);
    }

    public Task<Stream?> OpenAsync(string name, CancellationToken ct) =>
        Task.FromResult<Stream?>(File.Exists(PathOf(name)) ? File.OpenRead(PathOf(name)) : null);

    public async Task WriteAsync(string name, Func<Stream, Task> fill, CancellationToken ct)
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        var draft = Path.Combine(folder.FullName, $"{DraftPrefix}{Guid.NewGuid():N}");
        try
        {
            await using (var file = File.Create(draft))
            {
                await fill(file);
                file.Flush(flushToDisk: true);
            }

            File.Move(draft, PathOf(name), overwrite: true);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    public Task DeleteAsync(string name, CancellationToken ct)
    {
        var file = new FileInfo(PathOf(name));
        if (file.Exists)
        {
            file.Delete();
            for (var folder = file.Directory!; IsEmptySubfolder(folder); folder = folder.Parent!)
            {
                folder.Delete();
            }
        }

        return Task.CompletedTask;
    }

    private bool IsEmptySubfolder(DirectoryInfo folder) =>
        folder.FullName.Length > Location.Length && !folder.EnumerateFileSystemInfos().Any();

    private string PathOf(string name) => Path.Join(Location, RepositoryFiles.Confine(name));
}
