namespace Flint.Streams.Sources.Files;

/// <summary>A source made of files, which INSERT can also add to.</summary>
internal interface IFileSource : ITableSource
{
    FileTable Table { get; }

    FileSelection Selection { get; }

    /// <summary>The names of the table's files, of which any beyond <paramref name="enough"/> may be left out.</summary>
    Task<IReadOnlyList<string>> ListAsync(int enough, CancellationToken cancellation);

    /// <summary>Takes over a local file. It appears whole or not at all.</summary>
    /// <param name="path">Below the table's root, with slashes.</param>
    Task AddAsync(string localFile, string path, CancellationToken cancellation);

    /// <param name="name">As a range names it.</param>
    Task RemoveAsync(string name, CancellationToken cancellation);
}
