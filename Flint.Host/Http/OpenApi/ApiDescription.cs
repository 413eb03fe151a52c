using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;

namespace Flint.Host.Http.OpenApi;

/// <summary><c>GET /openapi.json</c>: the API in OpenAPI 3.1. It is put together at the first request.</summary>
internal static class ApiDescription
{
    private const string Frame = """
        {
          "openapi": "3.1.0",
          "info": {
            "title": "Flint.Streams",
            "description": "Runs SQL, and shows and controls the materialized views and indexes that the service keeps current."
          },
          "security": [{"token": []}, {}],
          "paths": {},
          "components": {
            "securitySchemes": {
              "token": {"type": "http", "scheme": "bearer", "description": "Needed if the service has a token."}
            },
            "responses": {
              "Refused": {
                "description": "The request is wrong or not allowed, or the thing is missing or in the wrong state.",
                "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
              },
              "Unavailable": {
                "description": "A passing fault. The same request may succeed later.",
                "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
              },
              "Failed": {
                "description": "A lasting fault that is not the caller's mistake.",
                "content": {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
              }
            }
          }
        }
        """;

    private static readonly Lazy<string> Document = new(Compose);

    public static Task WriteAsync(HttpContext context, CancellationToken ct)
    {
        context.Response.ContentType = "application/json; charset=utf-8";
        return context.Response.WriteAsync(Document.Value, ct);
    }

    private static string Compose()
    {
        var document = JsonNode.Parse(Frame)!;
        document["info"]!["version"] = typeof(ApiDescription).Assembly.GetName().Version!.ToString(3);
        document["components"]!["schemas"] = ApiSchemas.All();
        foreach (var operation in ApiOperation.All())
        {
            document["paths"]![operation.Path] = new JsonObject { [operation.Method.ToLowerInvariant()] = Describe(operation) };
        }

        return document.ToJsonString(new JsonSerializerOptions(ApiJson.Readable.Options) { WriteIndented = true });
    }

    private static JsonObject Describe(ApiOperation operation)
    {
        var described = new JsonObject
        {
            ["operationId"] = operation.Id,
            ["summary"] = operation.Summary,
            ["parameters"] = new JsonArray([.. ParametersOf(operation)]),
            ["responses"] = new JsonObject
            {
                ["200"] = new JsonObject { ["description"] = "Done.", ["content"] = Content(operation.Answer) },
                ["4XX"] = Problem("Refused"),
                ["500"] = Problem("Failed"),
                ["503"] = Problem("Unavailable"),
            },
        };
        if (operation.Takes is { } body)
        {
            described["requestBody"] = new JsonObject { ["required"] = true, ["content"] = Content(body) };
        }

        if (operation.NeedsNoToken)
        {
            described["security"] = new JsonArray();
        }

        return described;
    }

    private static IEnumerable<JsonNode> ParametersOf(ApiOperation operation)
    {
        foreach (var name in operation.Path.Split('/').Where(part => part.StartsWith('{')).Select(part => part[1..^1]))
        {
            yield return new JsonObject
            {
                ["name"] = name,
                ["in"] = "path",
                ["required"] = true,
                ["description"] = name == "name" ? "The Flint index name." : $"The {name}'s name.",
                ["schema"] = new JsonObject { ["type"] = "string" },
            };
        }

        if (operation.Query is { } query)
        {
            var parameter = JsonNode.Parse(query)!;
            parameter["in"] = "query";
            yield return parameter;
        }
    }

    private static JsonObject Content(string answer) => answer.Contains('/')
        ? new() { [answer] = new JsonObject() }
        : new() { ["application/json"] = new JsonObject { ["schema"] = ApiSchemas.Reference(answer) } };

    private static JsonObject Problem(string name) => new() { ["$ref"] = $"#/components/responses/{name}" };
}
