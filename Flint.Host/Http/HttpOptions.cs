using System.Net;

namespace Flint.Host.Http;

/// <summary>Who may call the API, and how much one call may take.</summary>
internal sealed record HttpOptions
{
    public const int DefaultPort = 8470;

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>Null if not set. 0 takes any free port.</summary>
    public int? Port { get; init; }

    public string? Token { get; init; }

    /// <summary>Names, besides loopback's, under which a service without a token answers.</summary>
    public IReadOnlyList<string> AllowedHosts { get; init; } = [];

    /// <summary>The local folders that statements may read or write.</summary>
    public IReadOnlyList<string> AllowedRoots { get; init; } = [];

    public long MaxRequestBytes { get; init; } = 1 << 20;

    /// <summary>A result is held in memory until it is complete, so that a failure can still be reported as one.</summary>
    public long MaxResultBytes { get; init; } = 64 << 20;

    /// <summary>How many queries run at once. More wait their turn, so that jobs keep a share of the processors.</summary>
    public int MaxQueries { get; init; } = 16;

    /// <summary>For producing a query's rows. A REFRESH takes as long as it needs.</summary>
    public TimeSpan QueryTimeout { get; init; } = TimeSpan.FromMinutes(10);
}
