using System.Text;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Documents;

internal enum WriteKind
{
    Index,
    Create,
    Update,
    Delete,
}

internal enum VersionType
{
    Internal,
    External,
    ExternalGte,
}

/// <summary>The body of an update: what to merge into the document, and what to store if there is none.</summary>
internal sealed record UpdateBody(JsonObject Changes, JsonObject? Upsert, bool ChangesAreUpsert, bool DetectsNoop)
{
    private static readonly string[] Keys = ["doc", "upsert", "doc_as_upsert", "detect_noop"];

    public static UpdateBody Parse(ReadOnlySpan<byte> json)
    {
        var body = JsonText.ParseObject(json);
        if (body.Select(entry => entry.Key).Except(Keys).FirstOrDefault() is { } unknown)
        {
            throw unknown is "script" or "scripted_upsert" or "_source"
                ? StoreException.Unsupported($"[{unknown}] in an update")
                : new StoreException(400, "x_content_parse_exception", $"[UpdateRequest] unknown field [{unknown}]");
        }

        return new UpdateBody(
            body["doc"]?.ToObject("doc") ?? throw StoreException.Validation("script or doc is missing"),
            body["upsert"]?.ToObject("upsert"),
            body.Flag("doc_as_upsert") ?? false,
            body.Flag("detect_noop") ?? true);
    }
}

/// <summary>One item of a bulk request, or a request that writes a single document.</summary>
internal sealed class WriteOperation(WriteKind kind)
{
    private const int MaxIdBytes = 512;

    public WriteKind Kind => kind;

    public string Index { get; set; } = "";

    public string? Id { get; set; }

    public string? Routing { get; set; }

    public string? Pipeline { get; set; }

    public bool RequiresAlias { get; set; }

    public long? Version { get; set; }

    public VersionType VersionType { get; set; }

    public long? IfSequenceNumber { get; set; }

    public long? IfPrimaryTerm { get; set; }

    public ReadOnlyMemory<byte> Source { get; set; }

    public UpdateBody? Update { get; private set; }

    public static VersionType ParseVersionType(string? text) => text switch
    {
        null or "internal" => VersionType.Internal,
        "external" or "external_gt" => VersionType.External,
        "external_gte" => VersionType.ExternalGte,
        _ => throw StoreException.IllegalArgument($"No version type match [{text}]"),
    };

    /// <summary>Takes the body, and looks for the mistakes that refuse a whole request rather than one item.</summary>
    public WriteOperation Complete(ReadOnlyMemory<byte> body)
    {
        if (kind == WriteKind.Update && (Version is not null || VersionType != VersionType.Internal))
        {
            throw StoreException.IllegalArgument(
                "Update requests do not support versioning. Please use `if_seq_no` and `if_primary_term` instead");
        }

        Source = body;
        Update = kind == WriteKind.Update ? UpdateBody.Parse(body.Span) : null;
        return (IdentityFault() ?? VersionFault()) is { } fault ? throw StoreException.Validation(fault) : this;
    }

    private string? IdentityFault() => this switch
    {
        { Index: "" } => "index is missing",
        { Kind: WriteKind.Delete or WriteKind.Update, Id: null or "" } => "id is missing",
        { Kind: not WriteKind.Delete, Id: { } id } when Encoding.UTF8.GetByteCount(id) > MaxIdBytes =>
            $"id [{id}] is too long, must be no longer than {MaxIdBytes} bytes",
        _ => null,
    };

    private string? VersionFault() => this switch
    {
        { VersionType: VersionType.Internal, Version: not null } =>
            "internal versioning can not be used for optimistic concurrency control. " +
            "Please use `if_seq_no` and `if_primary_term` instead",
        { VersionType: VersionType.Internal } =>
            IfSequenceNumber is null == IfPrimaryTerm is null ? null : "if_seq_no and if_primary_term must be set together",
        { Kind: WriteKind.Create } => "create operations only support internal versioning. use index instead",
        { Version: null or < 0 } => $"illegal version value [{Version}] for version type [{VersionType}]",
        { Id: null } => "an id must be provided if version type or value are set",
        { IfSequenceNumber: not null } => "compare and write operations can not use versioning",
        _ => null,
    };
}
