using System.Diagnostics.CodeAnalysis;
using Akka.Actor;
using Akka.Cluster.Tools.Singleton;
using Flint.Catalog;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Cluster.Membership;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster.Placement;

/// <summary>The catalog of a cluster, which runs on its oldest node.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The seat disposes of the catalog that it hosts.")]
internal sealed class SingletonCatalog : ICatalog
{
    private const string Subject = "the catalog";
    private const string ManagerName = "flint-catalog";

    private static readonly TimeSpan TurnPause = TimeSpan.FromMilliseconds(200);
    private static readonly NodeService<Guid?, Tagged<CatalogState>> Reading = new("read-catalog");
    private static readonly NodeService<Variant<CatalogEvent>, Tagged<CatalogState>> Changing = new("change-catalog");
    private static readonly NodeService<string, bool> TakingTurn = new("take-turn");
    private static readonly NodeService<string, bool> EndingTurn = new("end-turn");

    private readonly ClusterNodes _nodes;
    private readonly CatalogAnswers _answers;
    private volatile HostedCatalog? _hosted;
    private volatile Tagged<CatalogState>? _known;
    private Owners? _owners;

    public SingletonCatalog(ClusterNodes nodes, CatalogAnswers answers)
    {
        _nodes = nodes;
        _answers = answers;
        nodes.Serve(Reading, async (known, cancellation) => Tagged.Unless(known, await Hosted.Client.ReadAsync(cancellation)));
        nodes.Serve(Changing, async (change, _) => Tagged.Unless(null, await Hosted.ChangeAsync(change.Open())));
        nodes.Serve(TakingTurn, (node, _) => Task.FromResult(Hosted.TryTakeTurn(node, nodes.Incarnations)));
        nodes.Serve(EndingTurn, (node, _) => Task.FromResult(Hosted.EndTurn(node)));
    }

    private Owners Owners => _owners ?? throw ClusterNode.NotJoined();

    private HostedCatalog Hosted => _hosted is { HasMoved: false } hosted ? hosted : throw Owners.NotHere();

    /// <summary>Offers this node as the place for the catalog.</summary>
    public void Start(FlintRuntime runtime, IActorRef indexRegion)
    {
        var (system, node) = (runtime.Actors, _nodes.Self);
        Func<Action, HostedCatalog> host = changed =>
        {
            ClusterLog.HostsCatalog(runtime.Log);
            return _hosted = new HostedCatalog(new CatalogClient(system, _answers), changed);
        };
        system.ActorOf(
            ClusterSingletonManager.Props(
                Props.Create(() => new CatalogSeat(node, host, indexRegion)),
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system).WithRole(ClusterSettings.Role)),
            ManagerName);
        var proxy = system.ActorOf(ClusterSingletonProxy.Props(
            $"/user/{ManagerName}", ClusterSingletonProxySettings.Create(system).WithRole(ClusterSettings.Role)));
        _owners = new Owners(_nodes, proxy, runtime.Options.StatementPatience);
    }

    public async Task<CatalogState> ReadAsync(CancellationToken cancellation)
    {
        var known = _known;
        var current = _known = (await Owners.AskAsync(Subject, Reading, known?.Tag, OnMove.Repeat, cancellation)).Or(known);
        return current.Value!;
    }

    public async Task<TAnswer> AskAsync<TAnswer>(CatalogRequest<TAnswer> request, CancellationToken cancellation) =>
        (TAnswer)await _answers.AnswerAsync(request, await ReadAsync(cancellation), cancellation);

    public async Task<CatalogState> ChangeAsync(CatalogEvent change, CancellationToken cancellation)
    {
        var onMove = change is IndexListed or IndexUnlisted ? OnMove.Repeat : OnMove.RunOnce;
        var changed = _known = await Owners.AskAsync(Subject, Changing, Variant.Of(change), onMove, cancellation);
        return changed.Value!;
    }

    public async Task<T> InTurnAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            while (!await Owners.AskAsync(Subject, TakingTurn, _nodes.Incarnation, OnMove.Repeat, cancellation))
            {
                await Task.Delay(TurnPause, cancellation);
            }

            return await work();
        }
        finally
        {
            // It fails only if this node or the catalog's is gone, and the turn with it.
            await Settled.OfAsync(Owners.AskAsync(Subject, EndingTurn, _nodes.Incarnation, OnMove.Repeat, default));
        }
    }
}
