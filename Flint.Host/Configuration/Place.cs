using Flint.Sql.Errors;
using Flint.Streams.Sources;

namespace Flint.Host.Configuration;

/// <summary>Where a setting was written: in a file, or with no position in an argument of the command line.</summary>
internal sealed record Place(string Source, TextPosition? Position = null)
{
    /// <summary>Makes a path absolute. One in a file is relative to that file, so that the two can be moved together.</summary>
    public string Resolve(string path)
    {
        var folder = Position is null ? Environment.CurrentDirectory : Path.GetDirectoryName(Path.GetFullPath(Source))!;
        return path.Contains("://") || path.StartsWith("file:", StringComparison.Ordinal)
            ? path
            : Path.GetFullPath(Locations.ExpandHome(path), folder);
    }

    public override string ToString() => Position is null ? Source : $"{Source}, {Position}";
}
