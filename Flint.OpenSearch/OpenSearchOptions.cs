using System.Collections.ObjectModel;
using System.Text;

namespace Flint.OpenSearch;

/// <summary>Where OpenSearch is, and how to talk to it.</summary>
public sealed record OpenSearchOptions
{
    /// <summary>The cluster's address. A path in it is put before every request, as reverse proxies need.</summary>
    public Uri? Url { get; init; }

    /// <summary>More nodes of the same cluster. Requests move to the next when one cannot be reached.</summary>
    public IReadOnlyList<Uri> FailoverUrls { get; init; } = [];

    /// <summary>Turns on basic authentication. Credentials inside <see cref="Url"/> are used if this is null.</summary>
    public string? Username { get; init; }

    public string? Password { get; init; }

    /// <summary>Turns on AWS signatures, in place of basic authentication.</summary>
    public SigV4Options? Signing { get; init; }

    /// <summary>Avoids what Amazon's Serverless collections lack. Signing for <c>aoss</c> or such a host implies it.</summary>
    public bool Serverless { get; init; }

    /// <summary>The pause after an index is created. By default 2 seconds on Serverless, and otherwise none.</summary>
    public TimeSpan? CreationDelay { get; init; }

    /// <summary>How long a write takes to become searchable on Serverless. It is waited for in place of a refresh.</summary>
    public TimeSpan VisibilityDelay { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>Sent with every request.</summary>
    public IReadOnlyDictionary<string, string> Headers { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>A PEM, PKCS #12 or JKS file of the authorities to trust instead of the system's.</summary>
    public string? CaCertificate { get; init; }

    public string? CaCertificatePassword { get; init; }

    /// <summary>A PEM, PKCS #12 or JKS file with which Flint identifies itself.</summary>
    public string? ClientCertificate { get; init; }

    /// <summary>A PEM file with the key of <see cref="ClientCertificate"/>, if that does not hold it.</summary>
    public string? ClientKey { get; init; }

    public string? ClientCertificatePassword { get; init; }

    /// <summary>False accepts any server certificate, and so anyone who intercepts the connection.</summary>
    public bool VerifyCertificate { get; init; } = true;

    /// <summary>Compresses request bodies with gzip: less traffic for more processor time.</summary>
    public bool Compression { get; init; }

    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long one attempt may take, from connecting to the last byte of the reply.</summary>
    public TimeSpan RequestTimeout { get; init; } = TimeSpan.FromSeconds(60);

    public RetryOptions Retry { get; init; } = new();

    /// <summary>A bulk request is sent once it holds this many bytes, so it can be larger by one document.</summary>
    public int BatchBytes { get; init; } = 4 * 1024 * 1024;

    /// <summary>A bulk request is sent once it holds this many documents.</summary>
    public int BatchCount { get; init; } = int.MaxValue;

    /// <summary>Requests that one index has under way. Each holds up to <see cref="BatchBytes"/> of memory.</summary>
    public int MaxBulksInFlight { get; init; } = 4;

    /// <summary>What each bulk request does to become searchable. Serverless does neither.</summary>
    public RefreshPolicy Refresh { get; init; }

    public RateLimitOptions RateLimit { get; init; } = new();

    /// <summary>Documents in one page of a scan. At most the index's <c>max_result_window</c>.</summary>
    public int ScanPageSize { get; init; } = 2000;

    /// <summary>The address without credentials, fit for messages.</summary>
    internal string? Address => Url is null ? null : AddressOf(Url);

    internal bool IsServerless => Serverless
        || Signing?.Service == SigV4Options.ServerlessService
        || Url?.Host.EndsWith(".aoss.amazonaws.com", StringComparison.Ordinal) == true;

    internal static string AddressOf(Uri url) =>
        url.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');

    // Options end up in logs, and credentials must not.
    private bool PrintMembers(StringBuilder text)
    {
        text.Append("Url = ").Append(Address);
        return true;
    }
}

public enum RefreshPolicy
{
    /// <summary>Documents become searchable at the index's next refresh.</summary>
    None,

    /// <summary>Each request refreshes the shards that it wrote to, which slows indexing.</summary>
    Immediate,

    /// <summary>Each request waits for the index's next refresh.</summary>
    WaitFor,
}

/// <summary>Shapes one attempt at a batch. When these retries are spent, a background job waits and starts another.</summary>
public sealed record RetryOptions
{
    /// <summary>How often a request is sent again after a lost connection, a time-out or one of the status codes.</summary>
    public int MaxRetries { get; init; } = 3;

    /// <summary>The statuses, of a request or of a bulk item, that are tried again at once.</summary>
    public IReadOnlyList<int> StatusCodes { get; init; } = [429, 500, 502, 503, 504];

    /// <summary>The first pause between requests. Each is twice the one before, up to <see cref="MaxBackoff"/>.</summary>
    public TimeSpan InitialBackoff { get; init; } = TimeSpan.FromMilliseconds(200);

    /// <summary>How many times in a row the failed items of a bulk request are sent again without any getting through.</summary>
    public int BulkMaxRetries { get; init; } = 5;

    public TimeSpan BulkInitialBackoff { get; init; } = TimeSpan.FromMilliseconds(200);

    public TimeSpan MaxBackoff { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>The pause before a retry, counted from 0. Jitter keeps parallel writers from returning together.</summary>
    internal TimeSpan Backoff(TimeSpan initial, int retry)
    {
        var milliseconds = Math.Min(initial.TotalMilliseconds * Math.Pow(2, Math.Min(retry, 30)), MaxBackoff.TotalMilliseconds);
        return TimeSpan.FromMilliseconds(milliseconds * (1 + (Random.Shared.NextDouble() / 5)));
    }
}

/// <summary>
/// Ceilings on the bulk requests of one process, over all its indexes. Beneath them, and without any, each index slows down
/// while OpenSearch pushes back.
/// </summary>
public sealed record RateLimitOptions
{
    /// <summary>A ceiling that starts at the least rate, rises while OpenSearch keeps up and falls when it does not.</summary>
    public bool Adaptive { get; init; }

    /// <summary>No push-back lowers a rate below this.</summary>
    public long MinBytesPerSecond { get; init; } = 500 * 1024;

    public long MaxBytesPerSecond { get; init; } = 3500 * 1024;

    /// <summary>Added to the rate after each request that the rate held back and OpenSearch took whole.</summary>
    public long IncreaseStep { get; init; } = 100 * 1024;

    /// <summary>The rate is multiplied by this when OpenSearch pushes back.</summary>
    public double DecreaseRatio { get; init; } = 0.5;

    /// <summary>0 means no limit.</summary>
    public int RequestsPerSecond { get; init; }

    /// <summary>A fixed ceiling. 0 means no limit.</summary>
    public long BytesPerSecond { get; init; }
}
