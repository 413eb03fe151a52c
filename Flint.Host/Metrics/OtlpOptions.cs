namespace Flint.Host.Metrics;

/// <summary>Where metrics are pushed, and how often.</summary>
/// <param name="Endpoint">With its whole path.</param>
internal sealed record OtlpOptions(Uri Endpoint, bool UsesGrpc, TimeSpan Interval, IReadOnlyDictionary<string, string> Headers);
