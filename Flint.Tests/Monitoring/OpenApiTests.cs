using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Flint.Host.Http;
using Json.Schema;
using Microsoft.Extensions.Logging.Abstractions;

namespace Flint.Tests.Monitoring;

public sealed class OpenApiTests
{
    [Fact]
    public async Task The_description_has_every_route_and_each_answers_as_it_says()
    {
        await using var service = await WatchedService.StartAsync();
        service.AddRows("a.json", 100, more: "{broken\n");
        (await service.SqlAsync("""
            CREATE MATERIALIZED VIEW v AS SELECT window.start, count(*) AS n FROM logs GROUP BY TUMBLE(time, '1 minute')
            WITH (auto_refresh = true, watermark_delay = '1 second', output_mode = 'update')
            """)).Success();
        var description = await WatchedService.Http.GetFromJsonAsync<JsonObject>($"{service.Url}/openapi.json");
        await Hosting.Patiently.UntilAsync(async () =>
            (await WatchedService.Http.GetStringAsync($"{service.Url}/v1/indexes")).Contains("\"undecodable\":1"));
        var operations = (
            from path in description["paths"].AsObject()
            from method in path.Value.AsObject()
            select (Method: method.Key.ToUpperInvariant(), Path: path.Key, Described: method.Value)).ToList();

        var routes = new HttpApi(null, null, null, new HttpOptions(), NullLogger.Instance, default).Routes;
        Assert.Equal(
            routes.Select(route => $"{route.Method} {route.Template}").Order(),
            operations.Select(operation => $"{operation.Method} {operation.Path}").Order());

        // The commands come last and in their order, as they end with the index's removal.
        foreach (var (method, path, described) in operations.OrderBy(operation => operation.Method))
        {
            var address = service.Url + path.Replace("{catalog}", "spark_catalog").Replace("{database}", service.Database);
            var body = described["requestBody"] is null ? null : new { sql = "SELECT 1 AS n, NULL, array('a')" };
            var real = address.Replace("{table}", "logs").Replace("{name}", service.IndexName("v"))
                .Replace("{file}", "index.html");
            Assert.Equal((path, 200), (path, await CheckAsync(method, real, body, described, description)));

            if (address.Contains('{') || body is not null)
            {
                var wrong = body is null ? null : new { sql = "SELECT (" };
                Assert.InRange(await CheckAsync(method, address, wrong, described, description), 400, 404);
            }
        }

        service.Proxy.Choose = _ => OpenSearch.ProxyFaults.Reset;
        Assert.Equal(
            503, await CheckAsync("GET", $"{service.Url}/readyz", null, description["paths"]["/readyz"]["get"], description));
    }

    private static async Task<int> CheckAsync(string method, string url, object body, JsonNode operation, JsonNode description)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), url);
        request.Content = body is null ? null : JsonContent.Create(body);
        using var response = await WatchedService.Http.SendAsync(request);
        var status = (int)response.StatusCode;

        var promised = operation["responses"][$"{status}"] ?? operation["responses"][$"{status / 100}XX"];
        promised = promised["$ref"] is { } shared ? description["components"]["responses"][$"{shared}".Split('/')[^1]] : promised;
        var content = promised["content"][response.Content.Headers.ContentType.MediaType] ?? promised["content"]["*/*"];
        Assert.NotNull(content);
        if (content["schema"] is { } schema)
        {
            var text = await response.Content.ReadAsStringAsync();
            var options = new EvaluationOptions { RequireFormatValidation = true };
            Assert.True(Strict(schema, description).Evaluate(JsonNode.Parse(text), options).IsValid, $"{method} {url}: {text}");
        }

        return status;
    }

    // Clients must bear fields that a later release adds. Today's replies may have none that is not described.
    private static JsonSchema Strict(JsonNode schema, JsonNode description)
    {
        var whole = schema.DeepClone();
        whole["$defs"] = description["components"]["schemas"].DeepClone();
        foreach (var (_, definition) in whole["$defs"].AsObject())
        {
            definition["additionalProperties"] = false;
        }

        return JsonSchema.FromText(whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/"));
    }
}
