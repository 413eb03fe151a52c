using System.Collections.Concurrent;
using Akka.Actor;
using Akka.Cluster;
using Flint.Engine;
using Flint.Sql.Errors;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Streams.Cluster.Calls;

/// <summary>The members of the Akka cluster, and calls between them.</summary>
internal sealed class ClusterNodes : IClusterNodes
{
    private readonly ActorSystem _system;
    private readonly AkkaCluster _cluster;
    private readonly ConcurrentDictionary<string, (Delegate Here, Func<byte[], CancellationToken, Task<byte[]>> Remote)>
        _services = [];
    private readonly ConcurrentDictionary<Task, bool> _answering = [];

    public ClusterNodes(ActorSystem system, ClusterOptions options)
    {
        _system = system;
        _cluster = AkkaCluster.Get(system);
        CallServer.Answer answer = TrackAsync;
        Func<Address, bool> isMember = address => Members.Any(member => member.Address == address);
        var longestSilence = (2 * options.FailureTimeout) + (3 * OutgoingCall.RepeatAfter);
        var server = system.ActorOf(
            Props.Create(() => new CallServer(answer, isMember, longestSilence)), CallServer.NameOn(_cluster.SelfUniqueAddress));

        // Answers use the engine, which is disposed once the actor system has ended.
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseBeforeActorSystemTerminate, "flint-calls", async () =>
        {
            system.Stop(server);
            await Task.WhenAll(_answering.Keys);
            return Akka.Done.Instance;
        });
    }

    public string Self => NameOf(_cluster.SelfAddress);

    /// <summary>Unlike its address, this changes whenever the node is started.</summary>
    public string Incarnation => IncarnationOf(_cluster.SelfUniqueAddress);

    public IReadOnlyList<string> Others =>
    [
        .. Members.Except(_cluster.State.Unreachable)
            .Where(member => member.Status == MemberStatus.Up && member.Address != _cluster.SelfAddress)
            .Select(member => NameOf(member.Address)),
    ];

    public IEnumerable<string> Incarnations => Members.Select(member => IncarnationOf(member.UniqueAddress));

    /// <summary>Whether a node is silent, and it is not yet decided what becomes of it.</summary>
    public bool SuspectsAny => !_cluster.State.Unreachable.IsEmpty;

    public bool HasEnded =>
        _cluster.IsTerminated || _system.WhenTerminated.IsCompleted || _cluster.SelfMember.Status == MemberStatus.Down;

    private IEnumerable<Member> Members => _cluster.State.Members.Where(member => member.Status != MemberStatus.Down);

    public static string NameOf(Address address) => $"{address.Host}:{address.Port}";

    public static string IncarnationOf(UniqueAddress node) => $"{NameOf(node.Address)}#{node.Uid}";

    public static FlintException Unknown(string what) => new(ErrorKind.Failed, "NODE_TOO_OLD",
        $"A node does not know '{what}', as it runs an older release. Upgrade every node, and try again.");

    public void Serve<TRequest, TReply>(
        NodeService<TRequest, TReply> service, Func<TRequest, CancellationToken, Task<TReply>> answer)
    {
        _services[service.Name] = (answer, AnswerRemoteAsync);

        async Task<byte[]> AnswerRemoteAsync(byte[] request, CancellationToken cancellation) =>
            WireJson.Write(new Outcome<TReply>(await answer(WireJson.Read<TRequest>(request), cancellation), null));
    }

    public async Task<TReply> AskAsync<TRequest, TReply>(
        string node, NodeService<TRequest, TReply> service, TRequest request, CancellationToken cancellation)
    {
        if (node == Self)
        {
            return await ((Func<TRequest, CancellationToken, Task<TReply>>)_services[service.Name].Here)(request, cancellation);
        }

        var target = Members.FirstOrDefault(member => NameOf(member.Address) == node)?.UniqueAddress
            ?? throw OutgoingCall.Lost(node);
        var server = _system.ActorSelection(new RootActorPath(target.Address) / "user" / CallServer.NameOn(target));
        var call = new OutgoingCall(
            node, server, () => !HasEnded && Members.Any(member => member.UniqueAddress == target), cancellation);
        var outcome = WireJson.Read<Outcome<TReply>>(await call.RunAsync(service.Name, WireJson.Write(request)));
        return outcome.Fault is { } fault ? throw fault.ToException() : outcome.Value!;
    }

    private async Task<byte[]> TrackAsync(string service, byte[] request, CancellationToken cancellation)
    {
        var answering = AnswerAsync(service, request, cancellation);
        _answering[answering] = true;
        var reply = await answering;
        _answering.TryRemove(answering, out _);
        return reply;
    }

    private async Task<byte[]> AnswerAsync(string service, byte[] request, CancellationToken cancellation)
    {
        InvariantCulture.Use();
        try
        {
            return await (_services.TryGetValue(service, out var known) ? known.Remote : throw Unknown(service))(
                request, cancellation);
        }
        catch (Exception fault)
        {
            return WireJson.Write(new Failure(CallFault.Of(fault)));
        }
    }

    private sealed record Outcome<TReply>(TReply? Value, CallFault? Fault);

    private sealed record Failure(CallFault Fault);
}
