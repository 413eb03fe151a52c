using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Akka.DistributedData;
using Akka.Hosting;
using Flint.Sql.Errors;
using Flint.Streams.Cluster.Calls;
using Flint.Streams.Cluster.Membership;
using Flint.Streams.Indexes;
using Microsoft.Extensions.Logging;

namespace Flint.Streams.Cluster;

/// <summary>Akka's settings for remoting, membership and placement.</summary>
internal static class ClusterSettings
{
    public const string Role = "flint";

    public static void Apply(AkkaConfigurationBuilder akka, ClusterOptions options, ILogger log)
    {
        RequireFreePort(options.BindHost ?? options.Host, options.Port);
        akka.WithActorRefProvider(ProviderSelection.Cluster.Instance)
            .WithCustomSerializer("flint-cluster", ClusterSerializer.Messages, system => new ClusterSerializer(system))
            .AddHocon(Remoting(options) + Membership(options.FailureTimeout), HoconAddMode.Prepend)
            .AddHocon(ClusterSharding.DefaultConfig(), HoconAddMode.Append)
            .AddHocon(ClusterSingleton.DefaultConfig(), HoconAddMode.Append)
            .AddHocon(DistributedData.DefaultConfig(), HoconAddMode.Append);
        if (options.Tls is { } tls)
        {
            akka.AddSetup(new PeerCertificates(tls).Setup(log));
        }
    }

    /// <summary>For an actor system that is Flint's alone, where nothing else can need the fallback.</summary>
    public static void RefuseUnknownMessages(AkkaConfigurationBuilder akka) => akka.AddHocon(
        $"akka.actor.serializers.json = \"{typeof(RefusingSerializer).AssemblyQualifiedName}\"", HoconAddMode.Prepend);

    // Akka would report it as a stack trace.
    private static void RequireFreePort(string host, int port)
    {
        try
        {
            var addresses = IPAddress.TryParse(host, out var literal) ? [literal] : Dns.GetHostAddresses(host);
            using var listener = new TcpListener(
                Array.Find(addresses, address => address.AddressFamily == AddressFamily.InterNetwork) ?? addresses[0], port);
            listener.Start();
        }
        catch (SocketException fault)
        {
            throw new FlintException(ErrorKind.Conflict, "PORT_UNAVAILABLE",
                $"Cannot listen for other nodes on {host}:{port}: {fault.Message}. "
                + "Give this node its own flint.cluster.port, and a host or bind-host that is this machine's.",
                fault);
        }
    }

    // Reusing the address would, on Linux, let a second process share the port and oust the node that has it.
    private static string Remoting(ClusterOptions options) => $$"""
        akka.remote {
          log-remote-lifecycle-events = off
          retry-gate-closed-for = 1s
          deployment { enable-whitelist = on, whitelist = [] }
          dot-netty.tcp {
            hostname = {{JsonSerializer.Serialize(options.BindHost ?? options.Host)}}
            public-hostname = {{JsonSerializer.Serialize(options.Host)}}
            port = {{options.Port}}
            enable-ssl = {{(options.Tls is null ? "off" : "on")}}
            maximum-frame-size = {{4 * Frame.LargestPiece}}b
            send-buffer-size = {{4 * Frame.LargestPiece}}b
            receive-buffer-size = {{4 * Frame.LargestPiece}}b
            batching.enabled = off
            tcp-reuse-addr = off
          }
        }

        """;

    // The margin is one term of the writer's lease, so a node that was put out has stopped writing before its jobs move.
    // Since the journal fences it in any case, an unstable network is no reason to down every node.
    private static string Membership(TimeSpan failureTimeout)
    {
        var timeout = $"{(long)failureTimeout.TotalMilliseconds}ms";
        return $$"""
            akka.cluster {
              roles = [{{Role}}]
              allow-weakly-up-members = off
              gossip-interval = 500ms
              leader-actions-interval = 500ms
              failure-detector.acceptable-heartbeat-pause = {{timeout}}
              down-removal-margin = {{timeout}}
              downing-provider-class = "Akka.Cluster.SBR.SplitBrainResolverProvider, Akka.Cluster"
              split-brain-resolver {
                active-strategy = keep-majority
                stable-after = {{timeout}}
                down-all-when-unstable = off
              }
              singleton-proxy {
                singleton-identification-interval = 250ms
                log-singleton-identification-failure = off
              }
              sharding {
                state-store-mode = ddata
                distributed-data.durable.keys = []
                passivate-idle-entity-after = off
                retry-interval = 500ms
                updating-state-timeout = 2s
                rebalance-interval = 2s
              }
            }
            akka.coordinated-shutdown.phases.cluster-sharding-shutdown-region.timeout = {{2 * LocalIndex.BatchGrace.Seconds}}s
            """;
    }
}
