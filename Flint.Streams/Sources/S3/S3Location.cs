namespace Flint.Streams.Sources.S3;

/// <param name="Key">An object's key or a prefix, exactly as written: nothing in it is escaped.</param>
internal sealed record S3Location(string Bucket, string Key)
{
    private static readonly string[] Schemes = ["s3://", "s3a://", "s3n://"];

    public static bool IsS3(string location) =>
        Schemes.Any(scheme => location.StartsWith(scheme, StringComparison.OrdinalIgnoreCase));

    public static S3Location Parse(string location)
    {
        var parts = location[(location.IndexOf("://", StringComparison.Ordinal) + 3)..].Split('/', 2);
        var bucket = parts[0];
        if (bucket.Length == 0 || !bucket.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_'))
        {
            // The text is left out because Hadoop's users sometimes put keys in front of the bucket.
            throw Locations.Invalid(
                "An S3 location is s3://bucket/prefix, with a bucket name of letters, digits, dots and dashes. " +
                "Keys and endpoints belong in the configuration.");
        }

        return new(bucket, parts.Length == 2 ? parts[1] : "");
    }

    /// <summary>The key as a folder: empty, or ending in a slash.</summary>
    public string Prefix => Key.Length == 0 || Key.EndsWith('/') ? Key : Key + "/";

    public override string ToString() => $"s3://{Bucket}/{Key}";
}
