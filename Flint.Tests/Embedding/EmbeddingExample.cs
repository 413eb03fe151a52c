using Akka.Actor;
using Akka.Hosting;
using Akka.Streams;
using Akka.Streams.Dsl;
using Flint.OpenSearch;
using Flint.Streams;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Flint.Tests.Embedding;

public sealed class EmbeddingExample : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("flint-embedding-").FullName;

    [Fact]
    public async Task The_example_in_the_manual_runs()
    {
        var logs = Directory.CreateDirectory(Path.Combine(_folder, "logs")).FullName;
        await File.WriteAllTextAsync(Path.Combine(logs, "1.json"), """{"status": 500}""" + "\n" + """{"status": 500}""" + "\n");
        var (dataDirectory, url) = (Path.Combine(_folder, "data"), await TestStore.UrlAsync());
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, TestLifetime>();

        // Example begins.
        builder.Services.AddFlintServices(new FlintOptions
        {
            DataDirectory = dataDirectory,
            OpenSearch = new OpenSearchOptions { Url = url },
        });
        builder.Services.AddAkka("shop", (akka, services) => akka.WithFlint(services));

        using var host = builder.Build();
        await host.StartAsync();
        var flint = host.Services.GetRequiredService<FlintService>();

        await flint.ExecuteAsync($"CREATE TABLE IF NOT EXISTS logs (status INT) USING json LOCATION '{logs}'");
        var view = await flint.MaterializedView("statuses", "SELECT status, count(*) AS n FROM logs GROUP BY status")
            .IncrementalRefresh()
            .With("output_mode", "update")
            .CreateIfNotExistsAsync();
        await view.RefreshAsync();

        var counts = await flint.Query("SELECT status, n FROM statuses")
            .Select(row => (Status: row[0].GetInt32(), Count: row[1].GetInt64()))
            .RunWith(Sink.Seq<(int Status, long Count)>(), host.Services.GetRequiredService<ActorSystem>().Materializer());
        // Example ends.

        await view.DropAsync();
        await view.VacuumAsync();
        await host.StopAsync();
        Assert.Equal([(500, 2L)], counts);
    }

    [Fact]
    public void The_manual_shows_that_example()
    {
        var example = File.ReadLines(Path.Combine(AppContext.BaseDirectory, "Embedding", "EmbeddingExample.cs"))
            .Select(line => line.Trim())
            .SkipWhile(line => line != "// Example begins.")
            .Skip(1)
            .TakeWhile(line => line != "// Example ends.");
        var shown = File.ReadLines(Path.Combine(Hosting.Workspace.Examples, "embedding.md"))
            .Select(line => line.Trim())
            .SkipWhile(line => line != "```csharp")
            .Skip(1)
            .TakeWhile(line => line != "```");

        Assert.NotEmpty(example);
        Assert.Equal(example, shown);
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);
}
