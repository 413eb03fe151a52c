using Akka.Actor;
using Akka.Hosting;
using Flint.Catalog.Journal;
using Flint.Checkpoint.Journal;
using Flint.Streams.Indexes;
using Flint.Streams.Monitoring;
using Flint.Streams.Runtime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Flint.Streams;

public static class FlintHosting
{
    // Signals are the host's to handle, and a slower tick keeps an idle service off the processor.
    private const string OwnSystemSettings = """
        akka.stdout-loglevel = OFF
        akka.log-dead-letters = off
        akka.coordinated-shutdown.run-by-clr-shutdown-hook = off
        akka.scheduler.tick-duration = 50ms
        """;

    private static readonly TimeSpan BatchGrace = TimeSpan.FromSeconds(10);

    /// <summary>Runs Flint in an actor system of its own, and registers <see cref="FlintService"/>.</summary>
    public static IServiceCollection AddFlint(this IServiceCollection services, FlintOptions options) =>
        services.AddFlintServices(options).AddAkka("flint", (akka, provider) => akka
            .ConfigureLoggers(loggers =>
            {
                loggers.LogLevel = Akka.Event.LogLevel.WarningLevel;
                loggers.ClearLoggers().AddLoggerFactory();
            })
            .AddHocon(OwnSystemSettings, HoconAddMode.Prepend)
            .WithFlint(provider));

    /// <summary>For an application that has an actor system already. Add <see cref="WithFlint"/> to that.</summary>
    public static IServiceCollection AddFlintServices(this IServiceCollection services, FlintOptions options)
    {
        services.AddSingleton(options);
        services.TryAddSingleton<IJournal>(_ => new SqliteJournal(options.DataDirectory));
        services.TryAddSingleton(provider => new FlintRuntime(options, provider.GetRequiredService<ActorSystem>(), provider));
        services.TryAddSingleton(provider => new IndexDirectory(provider.GetRequiredService<FlintRuntime>()));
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
        var journal = (SqliteJournal)services.GetRequiredService<IJournal>();
        journal.Configure(akka);
        return akka
            .WithCustomSerializer("flint", [typeof(IJournaled)], system => new JournalSerializer(system))
            .AddHocon(
                $"akka.coordinated-shutdown.phases.service-requests-done.timeout = {2 * BatchGrace.TotalSeconds}s",
                HoconAddMode.Prepend)
            .AddStartup((system, _) => StartAsync(system, services, journal));
    }

    private static async Task StartAsync(ActorSystem system, IServiceProvider services, SqliteJournal journal)
    {
        var runtime = services.GetRequiredService<FlintRuntime>();
        var indexes = services.GetRequiredService<IndexDirectory>();
        services.GetRequiredService<FlintMetrics>();
        var catalog = await runtime.Catalog.ReadAsync(CancellationToken.None);
        journal.FenceDeposedWriters();

        system.RegisterOnTermination(journal.Close);
        CoordinatedShutdown.Get(system).AddTask(CoordinatedShutdown.PhaseServiceRequestsDone, "drain-flint", async () =>
        {
            using var limit = new CancellationTokenSource(1.5 * BatchGrace);
            await indexes.DrainAsync(BatchGrace, limit.Token);
            return Akka.Done.Instance;
        });

        if (runtime.Options.RunJobs)
        {
            indexes.Wake(catalog.Indexes.Keys);
        }
    }
}
