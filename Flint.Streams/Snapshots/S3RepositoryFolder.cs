using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Snapshots;

/// <summary>
/// A repository's files as objects under a prefix. Each passes through a local file, so that a transfer can be retried.
/// </summary>
internal sealed class S3RepositoryFolder(S3Connection s3, S3Location folder, string workDirectory) : IRepositoryFolder
{
    public string Location => folder.ToString().TrimEnd('/');

    public IRepositoryFolder Subfolder(string name) => new S3RepositoryFolder(s3, LocationOf(name), workDirectory);

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken ct)
    {
        var names = new List<string>();
        await foreach (var page in s3.ListAsync(folder with { Key = folder.Prefix }, delimiter: null, ct))
        {
            names.AddRange(
                page.S3Objects.Where(found => !found.Key.EndsWith('/')).Select(found => found.Key[folder.Prefix.Length..]));
        }

        return names;
    }

    public async Task<Stream?> OpenAsync(string name, CancellationToken ct)
    {
        if (await s3.FindAsync(LocationOf(name), ct) is not { } found)
        {
            return null;
        }

        var path = NewPath();
        try
        {
            await File.Create(path).DisposeAsync();
            await s3.DownloadAsync([(new(LocationOf(name), found.ETag, found.Size ?? 0), path)], ct);
            return new FileStream(path, new FileStreamOptions { Options = FileOptions.DeleteOnClose });
        }
        catch
        {
            File.Delete(path);
            throw;
        }
    }

    public async Task WriteAsync(string name, Func<Stream, Task> fill, CancellationToken ct)
    {
        var path = NewPath();
        try
        {
            await using (var file = File.Create(path))
            {
                await fill(file);
            }

            await s3.UploadAsync(path, LocationOf(name), ct);
        }
        finally
        {
            File.Delete(path);
        }
    }

    public Task DeleteAsync(string name, CancellationToken ct) => s3.DeleteAsync(LocationOf(name), ct);

    private S3Location LocationOf(string name) => folder with { Key = folder.Prefix + RepositoryFiles.Confine(name) };

    private string NewPath() =>
        Path.Combine(Directory.CreateDirectory(workDirectory).FullName, $"flint-transfer-{Guid.NewGuid():N}");
}
