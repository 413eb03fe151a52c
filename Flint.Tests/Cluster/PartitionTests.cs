using Akka.Actor;
using Akka.Hosting;
using Akka.Remote;
using Akka.Remote.Transport;
using Flint.Tests.Hosting;
using Flint.Tests.Indexes;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;
using AkkaCluster = Akka.Cluster.Cluster;

namespace Flint.Tests.Cluster;

[Collection(nameof(FailoverTests))]
public sealed class PartitionTests(PostgresServer postgres) : IClassFixture<PostgresServer>
{
    [SkippableFact]
    public async Task A_node_that_is_cut_off_from_the_others_but_not_from_the_journal_stops_and_its_job_moves()
    {
        var journal = await postgres.NewDatabaseAsync();
        await using var cluster = new TestCluster(
            journal, options => options with { Cluster = options.Cluster with { FailureTimeout = TimeSpan.FromSeconds(3) } });
        for (var node = 0; node < 3; node++)
        {
            await cluster.AddAsync(services: WithCuttableNetwork);
        }

        await cluster.First.CreateViewAsync("auto_refresh = true");
        await cluster.First.HoldsEventuallyAsync(1);
        var isolated = await cluster.OwnerOfAsync("v");
        var majority = cluster.Nodes.FindAll(node => node != isolated);

        var transport = ((IRemoteActorRefProvider)((ExtendedActorSystem)isolated.Actors).Provider).Transport;
        foreach (var address in majority.Select(node => AkkaCluster.Get(node.Actors).SelfAddress))
        {
            Assert.True(await transport.ManagementCommand(
                new SetThrottle(address, ThrottleTransportAdapter.Direction.Both, Blackhole.Instance)));
        }

        cluster.First.Deliver(2);
        await isolated.Actors.WhenTerminated.WaitAsync(Patiently.Limit);
        cluster.First.Deliver(3);

        await TestFlint.EventuallyAsync(async () => Assert.Equal(3, (await isolated.DocumentsAsync("v")).Count));
        foreach (var node in majority)
        {
            await node.HoldsEventuallyAsync(1, 2, 3);
            await TestFlint.EventuallyAsync(async () => Assert.Equal(3, (await node.StatusAsync("v")).Counters.RowsRead));
        }

        Assert.Equal(2L, await PostgresServer.ExecuteAsync(journal, "SELECT count(*) FROM flint_writers"));
    }

    private static void WithCuttableNetwork(IServiceCollection services)
    {
        var configure = services.Last(service => service.ServiceType == typeof(AkkaConfigurationBuilder)).ImplementationFactory;
        services.AddSingleton(provider => ((AkkaConfigurationBuilder)configure(provider))
            .AddHocon("akka.remote.dot-netty.tcp.applied-adapters = [trttl]", HoconAddMode.Prepend));
    }
}
