using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Streams.Sources;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Snapshots;

/// <summary>Opens repositories, parts and plans by their path or S3 address.</summary>
/// <param name="workDirectory">For files on their way to or from S3.</param>
internal sealed class RepositoryLocations(S3Options options, string workDirectory) : IDisposable
{
    private readonly S3Connection _s3 = new(options, null);

    public IRepositoryFolder Open(string location) => S3Location.IsS3(location)
        ? new S3RepositoryFolder(_s3, S3Location.Parse(location), workDirectory)
        : OpenLocal(Locations.Normalize(location));

    public void Dispose() => _s3.Dispose();

    private static LocalRepositoryFolder OpenLocal(string path) => File.Exists(path)
        ? throw Locations.Invalid($"'{path}' is a file. Give a folder; an archive must be unpacked first.")
        : new LocalRepositoryFolder(path);
}
