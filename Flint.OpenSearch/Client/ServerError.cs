using System.Text.Json;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Client;

/// <summary>Why OpenSearch refused a request, or one item of a bulk request.</summary>
internal sealed record ServerError(int Status, string Type, string Reason)
{
    public const string IndexMissingCode = "INDEX_MISSING";

    public bool IndexMissing => Type == "index_not_found_exception";

    /// <summary>Load, an outage, or a block that a disk or an operator will lift. The data is not at fault.</summary>
    public bool Passing => Status is 408 or 429 or >= 500
        || Type is "cluster_block_exception" or "index_closed_exception"
        || (Status == 404 && Type.Contains("shard", StringComparison.Ordinal));

    /// <summary>The node has no memory for this request. It may have enough for a smaller one.</summary>
    public bool TrippedBreaker => Type == "circuit_breaking_exception";

    /// <summary>Sending less would help. It would not with the block of a full disk, which has the same status.</summary>
    public bool IsOverload => Status == 429 && Type != "cluster_block_exception";

    public bool AlreadyExists => Type == "resource_already_exists_exception";

    /// <summary>Serverless says this of every document, in a collection that is not a search collection.</summary>
    public bool RefusesIds => Reason.Contains("Document ID is not supported", StringComparison.OrdinalIgnoreCase);

    public bool Unauthorized => Status is 401 or 403 && !Passing;

    public static ServerError From(int status, JsonElement error)
    {
        if (error.ValueKind != JsonValueKind.Object)
        {
            return new ServerError(status, "", error.ToString());
        }

        var innermost = error;
        while (innermost.TryGetProperty("caused_by", out var cause) && cause.ValueKind == JsonValueKind.Object)
        {
            innermost = cause;
        }

        var reason = Text(error, "reason");
        var rootReason = Text(innermost, "reason");
        return new ServerError(status, Text(error, "type"), reason.Contains(rootReason) ? reason : $"{reason}: {rootReason}");
    }

    public FlintException ToException(string address, string action)
    {
        var (kind, code, remedy) = this switch
        {
            { IndexMissing: true } =>
                (ErrorKind.NotFound, IndexMissingCode, " It was deleted outside Flint: rebuild or drop it."),
            { Passing: true } => (ErrorKind.Unavailable, "OPENSEARCH_UNAVAILABLE", ""),
            { Unauthorized: true } => (ErrorKind.Failed, "OPENSEARCH_UNAUTHORIZED", " Check Flint's credentials and its role."),
            { RefusesIds: true } =>
                (ErrorKind.Failed, "OPENSEARCH_REFUSED", " Flint gives every document an id, so use a search collection."),
            { Status: 400 } => (ErrorKind.Invalid, "OPENSEARCH_REFUSED", ""),
            _ => (ErrorKind.Failed, "OPENSEARCH_FAILED", " Check the address and its path."),
        };
        return new FlintException(kind, code, $"OpenSearch at {address} could not {action}: {ToString().TrimEnd('.')}.{remedy}");
    }

    public override string ToString()
    {
        var name = Type.Length == 0 ? $"status {Status}" : $"status {Status}, {Type}";
        return Reason.Length == 0 ? name : $"{Reason} ({name})";
    }

    private static string Text(JsonElement error, string key) => error.TryGetProperty(key, out var value) ? value.ToString() : "";
}
