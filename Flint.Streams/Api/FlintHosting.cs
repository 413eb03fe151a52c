using Akka.Actor;
using Akka.Hosting;
using Flint.Catalog.Journal;
using Flint.Checkpoint.Journal;
using Flint.Checkpoint.Journal.Postgres;
using Flint.Streams.Cluster;
using Flint.Streams.Cluster.Membership;
using Flint.Streams.Indexes;
using Flint.Streams.Monitoring;
using Flint.Streams.Runtime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Flint.Streams;

public static class FlintHosting
{
    /// <summary>Runs Flint in an actor system of its own, and registers <see cref="FlintService"/>.</summary>
    public static IServiceCollection AddFlint(this IServiceCollection services, FlintOptions options) =>
        services.AddFlintServices(options).AddAkka("flint", (akka, provider) =>
        {
            akka.ConfigureLoggers(loggers =>
            {
                loggers.LogLevel = Akka.Event.LogLevel.WarningLevel;
                var logs = provider.GetRequiredService<ILoggerFactory>();
                loggers.ClearLoggers().AddLoggerFactory(options.IsClusterNode ? new QuietAkkaLog(logs) : logs);
            });
            akka.AddHocon(OwnSystemSettings(options), HoconAddMode.Prepend).WithFlint(provider);
            if (options.IsClusterNode)
            {
                ClusterSettings.RefuseUnknownMessages(akka);
            }
        });

    /// <summary>For an application that has an actor system already. Add <see cref="WithFlint"/> to that.</summary>
    public static IServiceCollection AddFlintServices(this IServiceCollection services, FlintOptions options)
    {
        ClusterRules.Require(options);
        if (options.IsClusterNode)
        {
            ClusterNode.AddServices(services, options);
        }

        services.AddSingleton(options);
        services.TryAddSingleton<IJournal>(
            _ => options.Postgres is null ? new SqliteJournal(options.DataDirectory) : Postgres(options));
        services.TryAddSingleton(provider => new FlintRuntime(options, provider.GetRequiredService<ActorSystem>(), provider));
        services.TryAddSingleton<IndexDirectory>(provider => new LocalIndexes(provider.GetRequiredService<FlintRuntime>()));
        services.TryAddSingleton(provider => new FlintService(
            provider.GetRequiredService<FlintRuntime>(),
            provider.GetRequiredService<IndexDirectory>(),
            provider.GetRequiredService<Readiness>()));
        services.TryAddSingleton<FlintMetrics>();
        services.TryAddSingleton(provider => new Readiness(
            provider.GetRequiredService<FlintRuntime>(), provider.GetService<Amazon.Runtime.AWSCredentials>()));
        return services;
    }

    /// <summary>
    /// Starts Flint with the actor system and drains it with it. Its journal stands beside any that the application has.
    /// </summary>
    public static AkkaConfigurationBuilder WithFlint(this AkkaConfigurationBuilder akka, IServiceProvider services)
    {
        services.GetRequiredService<IJournal>().Configure(akka);
        if (services.GetRequiredService<FlintOptions>() is { Cluster: { } cluster, IsClusterNode: true })
        {
            ClusterSettings.Apply(akka, cluster, services.GetRequiredService<ILoggerFactory>().CreateLogger("Flint"));
        }

        return akka
            .WithCustomSerializer("flint", [typeof(IJournaled)], system => new JournalSerializer(system))
            .AddHocon(
                $"akka.coordinated-shutdown.phases.service-requests-done.timeout = {2 * LocalIndex.BatchGrace.Seconds}s",
                HoconAddMode.Prepend)
            .AddStartup((_, _) => StartAsync(services));
    }

    private static PostgresJournal Postgres(FlintOptions options) => new(
        options.Postgres!.ConnectionString, options.Postgres.Password, (options.Cluster ?? new()).FailureTimeout);

    private static async Task StartAsync(IServiceProvider services)
    {
        var runtime = services.GetRequiredService<FlintRuntime>();
        var indexes = services.GetRequiredService<IndexDirectory>();
        services.GetRequiredService<FlintMetrics>();
        var wait = new StartupWait(runtime.Log, services.GetService<IHostApplicationLifetime>()?.ApplicationStopping ?? default);
        await (indexes is LocalIndexes local
            ? StartAloneAsync(runtime, local, wait)
            : ClusterNode.StartAsync(runtime, indexes, wait));
    }

    private static async Task StartAloneAsync(FlintRuntime runtime, LocalIndexes indexes, StartupWait wait)
    {
        if (runtime.Journal is PostgresJournal postgres)
        {
            await SoleWriter.TakeAsync(runtime, postgres, wait);
        }

        var catalog = await runtime.Catalog.ReadAsync(CancellationToken.None);
        if (runtime.Journal is SqliteJournal sqlite)
        {
            sqlite.FenceDeposedWriters();
            runtime.Actors.RegisterOnTermination(sqlite.Close);
        }

        CoordinatedShutdown.Get(runtime.Actors).AddTask(CoordinatedShutdown.PhaseServiceRequestsDone, "drain-flint", async () =>
        {
            await indexes.DrainAsync();
            return Akka.Done.Instance;
        });

        if (runtime.Options.RunJobs)
        {
            indexes.Wake(catalog.Indexes.Keys);
        }
    }

    // Signals are the host's to handle. Only a cluster has short timers, and each tick wakes an idle service.
    private static string OwnSystemSettings(FlintOptions options) => $"""
        akka.stdout-loglevel = OFF
        akka.log-dead-letters = off
        akka.coordinated-shutdown.run-by-clr-shutdown-hook = off
        akka.scheduler.tick-duration = {(options.IsClusterNode ? 50 : 250)}ms
        """;
}
