namespace Flint.Checkpoint.Storage;

/// <summary>One flat folder of files that are written once. Passing faults are FlintExceptions of kind Unavailable.</summary>
internal interface ICheckpointStore
{
    /// <summary>
    /// Takes over a local file. When the task ends, the stored file is whole and survives a crash. One that has the name already
    /// is replaced in one step, or else left as it is.
    /// </summary>
    Task PutAsync(string name, string localFile, CancellationToken cancellation);

    /// <summary>A local path with the file's content, valid until the file is deleted. Null if there is no such file.</summary>
    Task<string?> FetchAsync(string name, CancellationToken cancellation);

    Task<IReadOnlyList<string>> ListAsync(CancellationToken cancellation);

    /// <summary>Deleting a file that is not there succeeds.</summary>
    Task DeleteAsync(string name, CancellationToken cancellation);

    /// <summary>Removes the folder with all its files.</summary>
    Task DeleteAllAsync(CancellationToken cancellation);
}
