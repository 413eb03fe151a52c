using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Flint.OpenSearch;

namespace Flint.Tests.OpenSearch;

/// <summary>Makes a proxy refuse what an Amazon OpenSearch Serverless search collection lacks.</summary>
internal sealed partial class ServerlessCollection
{
    private readonly ConcurrentQueue<string> _refused = new();

    /// <param name="signed">Whether it also refuses what is not signed for <c>aoss</c>.</param>
    public ServerlessCollection(FaultProxy proxy, bool signed = false) => proxy.Choose = request =>
    {
        var status = request switch
        {
            _ when signed && !SigningTests.IsSigned(request, SigV4Options.ServerlessService) => 403,
            _ when MissingApi().IsMatch(request.Target) => 404,
            _ when MissingParameter().IsMatch(request.Target) || (!request.IsBulk && request.Body.Contains("\"slice\"")) => 400,
            _ => 0,
        };
        if (status == 0)
        {
            return null;
        }

        _refused.Enqueue($"{status} {request.Method} {request.Target}");
        return ProxyFaults.Status(status);
    };

    public IReadOnlyCollection<string> Refused => _refused;

    [GeneratedRegex(
        @"^/(\?|$)|/_(nodes|cluster|search_shards|refresh|search/scroll|\w+_by_query|snapshot|reindex|data_stream)\b")]
    private static partial Regex MissingApi();

    [GeneratedRegex("[?&](refresh=(true|wait_for)|scroll=|preference=)")]
    private static partial Regex MissingParameter();
}
