using System.Collections.Concurrent;
using Flint.Streams.Batches.Spreading;
using Flint.Streams.Cluster;
using Flint.Streams.Runtime;

namespace Flint.Tests.Spreading;

/// <summary>Stands between an owner and a worker.</summary>
/// <param name="run">The worker.</param>
internal delegate Task<ShareReply> ShareMishap(
    ShareRequest request, Func<ShareRequest, CancellationToken, Task<ShareReply>> run, CancellationToken cancellation);

/// <summary>Other nodes that are real workers of their own, but live in the owner's service.</summary>
internal sealed class LoopbackNodes(Func<FlintRuntime> runtime) : IClusterNodes
{
    private readonly ConcurrentDictionary<string, Delegate> _services = [];
    private readonly ConcurrentDictionary<string, LoopbackNodes> _workers = [];

    public string Self => "owner";

    public IReadOnlyList<string> Others { get; set; } = [];

    /// <summary>By node.</summary>
    public ConcurrentDictionary<string, ShareMishap> Mishaps { get; } = [];

    public void Serve<TRequest, TReply>(
        NodeService<TRequest, TReply> service, Func<TRequest, CancellationToken, Task<TReply>> answer) =>
        _services[service.Name] = answer;

    public async Task<TReply> AskAsync<TRequest, TReply>(
        string node, NodeService<TRequest, TReply> service, TRequest request, CancellationToken cancellation)
    {
        var answer = _workers.GetOrAdd(node, StartWorker)._services[service.Name];
        return request is ShareRequest share && Mishaps.TryGetValue(node, out var mishap)
            ? (TReply)(object)await mishap(share, (Func<ShareRequest, CancellationToken, Task<ShareReply>>)answer, cancellation)
            : await ((Func<TRequest, CancellationToken, Task<TReply>>)answer)(request, cancellation);
    }

    private LoopbackNodes StartWorker(string node)
    {
        var worker = new LoopbackNodes(runtime);
        ShareWorker.Serve(runtime(), worker);
        return worker;
    }
}
