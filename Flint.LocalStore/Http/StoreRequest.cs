using System.Net;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Http;

internal sealed class StoreRequest
{
    private readonly Dictionary<string, string> _parameters = [];

    public StoreRequest(string method, string target, ReadOnlyMemory<byte> body)
    {
        var parts = target.Split('?', 2);
        Method = method;
        Path = parts[0];
        Body = body;
        Segments = [.. Path.Split('/', StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString)];
        foreach (var pair in parts.Skip(1).SelectMany(query => query.Split('&', StringSplitOptions.RemoveEmptyEntries)))
        {
            var sides = pair.Split('=', 2);
            _parameters[WebUtility.UrlDecode(sides[0])] = sides.Length == 2 ? WebUtility.UrlDecode(sides[1]) : "";
        }
    }

    public string Method { get; }

    public string Path { get; }

    public string[] Segments { get; }

    public ReadOnlyMemory<byte> Body { get; }

    public IEnumerable<string> ParameterNames => _parameters.Keys;

    /// <summary>The indices that the path names, if it names any.</summary>
    public string? Index => Parameter("index");

    /// <summary>A variable that the route's path always has.</summary>
    public string this[string name] => _parameters[name];

    /// <summary>A variable of the path, or a parameter of the query string.</summary>
    public string? Parameter(string name) => _parameters.GetValueOrDefault(name);

    public bool? Flag(string name) => Parameter(name) is { } text ? text.Length == 0 || JsonShapes.ParseFlag(text, name) : null;

    public long? Integer(string name) => Parameter(name) is { } text ? JsonShapes.ParseInteger(text, name) : null;

    public ReadOnlyMemory<byte> RequiredBody() =>
        Body.IsEmpty ? throw new StoreException(400, "parse_exception", "request body is required") : Body;

    public JsonObject RequiredJson() => JsonText.ParseObject(RequiredBody().Span);

    public JsonObject OptionalJson() => Body.IsEmpty ? [] : RequiredJson();

    public void BindVariable(string name, string value) => _parameters[name] = value;
}
