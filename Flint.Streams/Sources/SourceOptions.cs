namespace Flint.Streams.Sources;

/// <summary>How tables' input is found and fetched.</summary>
public sealed record SourceOptions
{
    /// <summary>
    /// How long a local file must be still before a background job takes what cannot show that it is finished: a last CSV or
    /// text line without a newline, or a compressed file. Longer is safer with slow writers, and delays those rows.
    /// </summary>
    public TimeSpan SettleTime { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>How often S3 is listed, and local folders in case their watcher misses something.</summary>
    public TimeSpan ListingInterval { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long a removed or replaced file is remembered. One that comes back after that is new input.</summary>
    public TimeSpan ForgetAfter { get; init; } = TimeSpan.FromDays(7);

    /// <summary>
    /// The most input in one batch for each node, unless a file cannot be cut. A crash repeats at most this much work.
    /// </summary>
    public long MaxBatchBytes { get; init; } = 256L << 20;

    /// <summary>
    /// The most disk that downloads take together. Objects that do not fit are read in pieces, which is slower.
    /// </summary>
    public long MaxScratchBytes { get; init; } = 2L << 30;

    public S3Options S3 { get; init; } = new();

    /// <summary>Over how many nodes a batch can be spread now. The limits that a table does not set grow with them.</summary>
    internal Func<int> CountNodes { get; init; } = () => 1;

    /// <summary>A local table of fewer files is listed whole at every change, which takes it about a millisecond.</summary>
    internal int FilesWorthFollowing { get; init; } = 200;
}

/// <summary>How to reach S3, or a server that speaks its protocol, for tables and checkpoints.</summary>
public sealed record S3Options
{
    /// <summary>The address of MinIO or its kin. Absent for AWS.</summary>
    public Uri? Endpoint { get; init; }

    /// <summary>
    /// Whether the bucket goes in the path instead of the host name. By default it does if there is an endpoint.
    /// </summary>
    public bool? PathStyle { get; init; }

    /// <summary>By default the region of the AWS environment, or else <c>us-east-1</c>.</summary>
    public string? Region { get; init; }

    /// <summary>Without keys, the <c>AWSCredentials</c> registered as a service are used, or else AWS's default chain.</summary>
    public string? AccessKey { get; init; }

    public string? SecretKey { get; init; }

    public string? SessionToken { get; init; }

    /// <summary>A role to assume with those credentials.</summary>
    public string? RoleArn { get; init; }

    public string? ExternalId { get; init; }

    /// <summary>Where the role is assumed. By default <see cref="Endpoint"/>, or else AWS.</summary>
    public Uri? StsEndpoint { get; init; }

    public int ParallelDownloads { get; init; } = 8;

    /// <summary>Leaves out the keys, so that options can be logged.</summary>
    public override string ToString() => $"S3 at {Endpoint?.Authority ?? "AWS"}";
}
