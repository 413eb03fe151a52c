using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>What the server at <paramref name="Address"/> answered.</summary>
internal sealed record Reply(string Address, int Status, byte[] Body)
{
    private const int ExcerptLength = 200;

    public bool Succeeded => Status is >= 200 and < 300;

    /// <summary>Whether an earlier attempt at the request may have been applied.</summary>
    public bool Repeated { get; init; }

    /// <summary>Kept out of errors. Proxies and AWS quote a request's headers when they refuse it.</summary>
    public IReadOnlyList<string> Secrets { private get; init; } = [];

    /// <summary>The error in the body. Proxies answer in plain text or HTML, of which the start is kept.</summary>
    public ServerError Error
    {
        get
        {
            try
            {
                using var document = JsonDocument.Parse(Body);
                if (document.RootElement.ValueKind == JsonValueKind.Object
                    && document.RootElement.TryGetProperty("error", out var error))
                {
                    var refusal = ServerError.From(Status, error);
                    return refusal with { Reason = Conceal(refusal.Reason) };
                }
            }
            catch (JsonException)
            {
                return new ServerError(Status, "", Excerpt());
            }

            return new ServerError(Status, "", Excerpt());
        }
    }

    /// <param name="action">Completes "OpenSearch could not ...".</param>
    public Reply Require(string action) => Succeeded ? this : throw Error.ToException(Address, action);

    public JsonObject Json()
    {
        try
        {
            return JsonNode.Parse(Body) as JsonObject ?? throw Unexpected();
        }
        catch (JsonException)
        {
            throw Unexpected();
        }
    }

    /// <summary>Passing, because a proxy in front of a restarting cluster may answer with a page of its own.</summary>
    public FlintException Unexpected() => new(ErrorKind.Unavailable, "OPENSEARCH_UNEXPECTED_REPLY",
        $"The server at {Address} did not answer as OpenSearch does. Check the address and any proxy. It said: {Excerpt()}");

    private string Excerpt()
    {
        var text = Conceal(Encoding.UTF8.GetString(Body));
        return text[..Math.Min(text.Length, ExcerptLength)].ReplaceLineEndings(" ").Trim();
    }

    private string Conceal(string text) => Secrets.Aggregate(text, (shown, secret) => shown.Replace(secret, "***"));
}
