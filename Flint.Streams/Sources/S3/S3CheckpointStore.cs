using System.IO.Hashing;
using System.Text;
using Flint.Checkpoint.Storage;

namespace Flint.Streams.Sources.S3;

/// <summary>
/// Checkpoint files in an S3 folder. They never change, so a local copy of each serves for as long as it exists.
/// </summary>
internal sealed class S3CheckpointStore(S3Connection s3, S3Location folder, ScratchSpace scratch) : ICheckpointStore
{
    private readonly string _copies = Convert.ToHexStringLower(XxHash128.Hash(Encoding.UTF8.GetBytes(folder.ToString())));

    public async Task PutAsync(string name, string localFile, CancellationToken cancellation)
    {
        await s3.UploadAsync(localFile, LocationOf(name), cancellation);
        File.Move(localFile, CopyOf(name), overwrite: true);
    }

    public async Task<string?> FetchAsync(string name, CancellationToken cancellation)
    {
        var copy = CopyOf(name);
        if (File.Exists(copy))
        {
            return copy;
        }

        if (await s3.FindAsync(LocationOf(name), cancellation) is not { } found)
        {
            return null;
        }

        var partial = scratch.NewPath();
        try
        {
            await File.Create(partial).DisposeAsync();
            await s3.DownloadAsync([(new(LocationOf(name), found.ETag, found.Size ?? 0), partial)], cancellation);
            File.Move(partial, copy, overwrite: true);
            return copy;
        }
        finally
        {
            File.Delete(partial);
        }
    }

    public async Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellation)
    {
        var names = new List<string>();
        await foreach (var page in s3.ListAsync(LocationOf(""), delimiter: "/", cancellation))
        {
            names.AddRange(page.S3Objects.Select(found => found.Key[folder.Prefix.Length..]).Where(name => name.Length > 0));
        }

        return names;
    }

    public async Task DeleteAsync(string name, CancellationToken cancellation)
    {
        await s3.DeleteAsync(LocationOf(name), cancellation);
        File.Delete(CopyOf(name));
    }

    public async Task DeleteAllAsync(CancellationToken cancellation)
    {
        foreach (var name in await ListAsync(cancellation))
        {
            await s3.DeleteAsync(LocationOf(name), cancellation);
        }

        Directory.Delete(scratch.Folder(_copies), recursive: true);
    }

    private S3Location LocationOf(string name) => folder with { Key = folder.Prefix + name };

    private string CopyOf(string name) => Path.Join(scratch.Folder(_copies), name);
}
