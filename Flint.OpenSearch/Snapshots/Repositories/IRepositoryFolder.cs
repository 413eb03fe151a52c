namespace Flint.OpenSearch.Snapshots.Repositories;

/// <summary>A tree of files, on a disk or under an S3 prefix. Names are relative, with <c>/</c> between their steps.</summary>
internal interface IRepositoryFolder
{
    /// <summary>An absolute path or an <c>s3://</c> address, without a slash at its end.</summary>
    string Location { get; }

    IRepositoryFolder Subfolder(string name);

    /// <summary>The files at every depth. A folder that does not exist has none.</summary>
    Task<IReadOnlyList<string>> ListAsync(CancellationToken ct);

    /// <summary>Null if there is no such file.</summary>
    Task<Stream?> OpenAsync(string name, CancellationToken ct);

    /// <summary>The file appears whole, or not at all if <paramref name="fill"/> throws.</summary>
    Task WriteAsync(string name, Func<Stream, Task> fill, CancellationToken ct);

    /// <summary>Deleting a file that is not there succeeds.</summary>
    Task DeleteAsync(string name, CancellationToken ct);
}
