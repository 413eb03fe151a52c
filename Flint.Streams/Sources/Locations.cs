using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Sources;

/// <summary>The places that tables and checkpoints can be in.</summary>
internal static partial class Locations
{
    /// <summary>Gives an absolute local path or an <c>s3://</c> address. Globs stay as they are.</summary>
    public static string Normalize(string location)
    {
        if (string.IsNullOrWhiteSpace(location) || location.Contains('\0'))
        {
            throw Invalid("The location is empty or holds a NUL character. Give a local path or s3://bucket/prefix.");
        }

        if (S3Location.IsS3(location))
        {
            return S3Location.Parse(location).ToString();
        }

        var scheme = Scheme().Match(location).Groups[1].Value.ToLowerInvariant();
        return scheme switch
        {
            "" => Absolute(ExpandHome(location)),
            "file" => Absolute(PathOfFileUri(location)),
            "hdfs" or "webhdfs" or "viewfs" => throw Unsupported(
                $"'{location}' is on HDFS, which Flint does not read. Mount it as a local folder (HDFS's NFS gateway or " +
                "fuse-dfs), or copy it to S3 or MinIO (hadoop distcp) and use s3://bucket/prefix."),
            _ => throw Unsupported($"Flint does not read {scheme}: locations. Use a local path or s3://bucket/prefix."),
        };
    }

    /// <summary>A shell leaves <c>~</c> as it is inside SQL and after <c>key=</c>, but the user means the home folder.</summary>
    public static string ExpandHome(string path) =>
        path is "~" or ['~', '/', ..] && Environment.GetFolderPath(Environment.SpecialFolder.UserProfile) is { Length: > 0 } home
            ? home + path[1..]
            : path;

    public static FlintException Invalid(string message) => new(ErrorKind.Invalid, "INVALID_LOCATION", message);

    private static FlintException Unsupported(string message) => new(ErrorKind.Invalid, "UNSUPPORTED_LOCATION", message);

    private static string Absolute(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    // As in Hadoop, the path is taken as written: a % in it is a %.
    private static string PathOfFileUri(string location)
    {
        var path = location["file:".Length..];
        if (path.StartsWith("//localhost/", StringComparison.OrdinalIgnoreCase))
        {
            return path["//localhost".Length..];
        }

        if (path.StartsWith("///", StringComparison.Ordinal))
        {
            return path[(OperatingSystem.IsWindows() ? 3 : 2)..];
        }

        return path.StartsWith("//", StringComparison.Ordinal)
            ? throw Invalid($"'{location}' names a host. A local path has three slashes, as in file:///var/log.")
            : path;
    }

    [GeneratedRegex("^([A-Za-z][A-Za-z0-9+.-]+):/")]
    private static partial Regex Scheme();
}
