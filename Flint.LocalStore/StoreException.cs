using System.Text.Json.Nodes;

namespace Flint.LocalStore;

/// <summary>A refusal, with the status and the error type that OpenSearch gives for it.</summary>
internal sealed class StoreException(int status, string type, string reason, StoreException? rootCause = null) : Exception(reason)
{
    private const string ParsingType = "parsing_exception";
    private const string UnsupportedType = "unsupported_operation_exception";

    public int Status { get; } = status;

    public string Type { get; } = type;

    /// <summary>The request is wrong whichever index it is sent to.</summary>
    public bool BlamesRequest => Type is ParsingType or UnsupportedType;

    public static StoreException IllegalArgument(string reason) => new(400, "illegal_argument_exception", reason);

    public static StoreException IllegalState(string reason) => new(500, "illegal_state_exception", reason);

    public static StoreException Parsing(string reason) => new(400, ParsingType, reason);

    public static StoreException MapperParsing(string reason) => new(400, "mapper_parsing_exception", reason);

    public static StoreException QueryShard(string reason) => new(400, "query_shard_exception", reason);

    public static StoreException Validation(string reason) =>
        new(400, "action_request_validation_exception", $"Validation Failed: 1: {reason};");

    public static StoreException IndexNotFound(string name, string detail = "") =>
        new(404, "index_not_found_exception", $"no such index [{name}]{detail}");

    public static StoreException IndexClosed(string name) => new(400, "index_closed_exception", $"index [{name}] is closed");

    /// <summary>A 400 rather than a 501, so that no client takes it for a passing fault.</summary>
    public static StoreException Unsupported(string what) =>
        new(400, UnsupportedType, $"The embedded store does not implement {what}. Use an OpenSearch server for it.");

    public JsonObject ToCause() => new() { ["type"] = Type, ["reason"] = Message };

    public JsonObject ToError()
    {
        var error = ToCause();
        error.Insert(0, "root_cause", new JsonArray((rootCause ?? this).ToCause()));
        return error;
    }
}
