using System.Net;
using System.Text.Json.Nodes;
using Flint.Tests.Hosting;

namespace Flint.Tests.Catalog;

/// <summary>Catalogs in the configuration, over HTTP and on the command line.</summary>
public sealed class CatalogHostTests(IndexCatalog shared) : IClassFixture<IndexCatalog>, IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task Configured_catalogs_answer_over_HTTP_and_on_the_command_line()
    {
        var dev = await shared.AfreshAsync();
        var index = dev.Flint.Database;
        await dev.IndexAsync("{db}.v1", "'n': {'type':'long'}, 'k': {'type':'keyword'}", ["""{"n":3}""", """{"n":8}"""]);
        var script = _workspace.Write("more.sql", $"CREATE CATALOG scripted WITH (type = 'opensearch', url = '{dev.Proxy.Url}')");
        var config = _workspace.Write("flint.conf", $$"""
            flint.opensearch.url = "{{dev.Proxy.Url}}"
            flint.scripts = ["{{script}}"]
            flint.catalogs.es {
              type = elasticsearch, base-url = "{{dev.Proxy.Url}}", username = me, password = hunter2
              catalog.include = ["{{index}}.*"]
              properties.scan."{{index}}.v1".partition { column.name = n, number = 2 }
            }
            flint.jobs.v { kind = materialized-view, query = "SELECT n FROM spark.default.`{{index}}.v1`", database = {{index}} }
            spark.sql.catalog.spark = org.apache.spark.opensearch.catalog.OpenSearchCatalog
            spark.sql.catalog.spark.opensearch { host = "127.0.0.1", port = {{dev.Proxy.Url.Port}} }
            opensearch.read.field.as.array.include = k
            """);

        var local = await _workspace.RunAsync("--config", config, "catalog", "list-tables", "es", "default");
        await using var service = _workspace.Serve("--config", config);
        var url = await service.UrlAsync();
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.BaseAddress = new Uri($"{url}/v1/catalogs/");

        Assert.Equal((0, $"{index}.v1\n"), (local.ExitCode, local.Output));
        Assert.Equal("""["default"]""", await http.GetStringAsync("scripted/databases"));
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("spark/databases/other")).StatusCode);
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("none/databases")).StatusCode);
        var table = await http.GetStringAsync($"es/databases/default/tables/{index}.v1");
        Assert.Equal(
            $$"""
            {"columns":[{"name":"k","type":"array<string>"},{"name":"n","type":"bigint"}],"properties":{"connector":"opensearch",
            "url":"{{dev.Proxy.Url.ToString().TrimEnd('/')}}","table-name":"{{index}}.v1","scan.partition.column":"n",
            "scan.partition.num":"2","scan.partition.lower-bound":"3","scan.partition.upper-bound":"8"} }
            """.ReplaceLineEndings("").Replace(" ", ""),
            table);
        Assert.True(JsonNode.DeepEquals(
            JsonNode.Parse(table), JsonNode.Parse(await AskAsync("get-table", "es", "default", $"{index}.v1"))));
        Assert.Equal("true\n", await AskAsync("table-exists", "spark", "default", $"{index}*"));
        Assert.Equal("false\n", await AskAsync("database-exists", "spark", "other"));

        async Task<string> AskAsync(params string[] arguments) =>
            (await _workspace.RunAsync(["catalog", .. arguments, "--server", url])).Output;
    }

    [Theory]
    [InlineData(
        "flint.catalogs.a { type = opensearch, pasword = hunter2 }", "line 1.*: flint.catalogs.a.pasword is wrong.*password")]
    [InlineData("flint.catalogs.a { type = elastic }", "base-url is missing")]
    [InlineData("flint.catalogs.a { type = opensearch, url = \"ftp://me:hunter2@a\" }", "url must give an address")]
    [InlineData("opensearch.pushdown = perhaps", "pushdown must be true or false")]
    public async Task A_mistake_in_a_configured_catalog_is_bad_usage(string text, string message)
    {
        var outcome = await _workspace.RunAsync("check", "--config", _workspace.Write("flint.conf", text));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Matches(message, outcome.Error);
        Assert.DoesNotContain("hunter2", outcome.Error);
    }
}
