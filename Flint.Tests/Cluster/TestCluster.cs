using Flint.Streams;
using Flint.Tests.Hosting;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Tests.Cluster;

/// <summary>Real nodes in this process, on loopback. All use the database and the folder of <see cref="First"/>.</summary>
internal sealed class TestCluster(PostgresOptions journal, Func<FlintOptions, FlintOptions> configure = null) : IAsyncDisposable
{
    private readonly Workspace _shared = new();

    public List<TestFlint> Nodes { get; } = [];

    /// <summary>The oldest, which has the catalog.</summary>
    public TestFlint First => Nodes[0];

    /// <summary>For tests that lose no node, so that a busy machine cannot look like a lost one.</summary>
    public static FlintOptions NeverSuspecting(FlintOptions options) =>
        options with { Cluster = options.Cluster with { FailureTimeout = Patiently.Limit } };

    public static string AddressOf(TestFlint node) => $"127.0.0.1:{AkkaCluster.Get(node.Actors).SelfAddress.Port}";

    public async Task<TestFlint> AddAsync(Func<FlintOptions, FlintOptions> own = null, Action<IServiceCollection> services = null)
    {
        var node = await TestFlint.StartAsync(Configure, services).WaitAsync(Patiently.Limit);
        Nodes.Add(node);
        node.UseDatabaseOf(First);
        return node;

        FlintOptions Configure(FlintOptions options)
        {
            options = options with { Postgres = journal, Cluster = new() { Port = 0 }, CheckpointRoot = _shared.Root };
            options = configure?.Invoke(options) ?? options;
            return own?.Invoke(options) ?? options;
        }
    }

    public async Task GrowToAsync(int size)
    {
        while (Nodes.Count < size)
        {
            await AddAsync();
        }
    }

    public async Task<TestFlint> OwnerOfAsync(string name)
    {
        string owner = null;
        await Patiently.UntilAsync(async () => (owner = (await First.StatusAsync(name)).Node) is not null);
        return Nodes.Single(node => AddressOf(node) == owner);
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Nodes.Select(node => node.StopAsync()));
        await Task.WhenAll(Nodes.Select(node => node.DisposeAsync().AsTask()));
        _shared.Dispose();
    }
}
