using System.Collections.ObjectModel;
using System.Text;
using System.Text.Json;
using Flint.OpenSearch.Writing;

namespace Flint.Streams;

/// <summary>How <see cref="FlintClient"/> saves documents. Fields are named as in the JSON, with dots for nested ones.</summary>
public sealed record SaveOptions
{
    /// <summary>The field that gives each document's id. Without it, a key <c>_id</c> does, or else one is generated.</summary>
    public string? IdField { get; init; }

    public string? RoutingField { get; init; }

    /// <summary>By default <see cref="WriteOperation.Index"/>.</summary>
    public WriteOperation? Operation { get; init; }

    /// <summary>The ingest pipeline that each document passes through.</summary>
    public string? Pipeline { get; init; }

    /// <summary>Replaces all documents of the index in one step, or none if anything fails.</summary>
    public bool Overwrite { get; init; }

    /// <summary>How records become JSON.</summary>
    public JsonSerializerOptions? Serializer { get; init; }

    /// <summary>Any other options of a table <c>USING opensearch</c>, such as <c>mapping.version</c> or <c>url</c>.</summary>
    public IReadOnlyDictionary<string, string> TableOptions { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The typed settings under the names that a table gives them.</summary>
    internal IEnumerable<KeyValuePair<string, string>> AsTableOptions()
    {
        (string Key, string? Value)[] typed =
        [
            ("mapping.id", IdField),
            ("mapping.routing", RoutingField),
            ("write.operation", Operation?.ToString()),
            ("ingest.pipeline", Pipeline),
        ];
        return typed.Where(option => option.Value is not null).Select(option => KeyValuePair.Create(option.Key, option.Value!));
    }

    // A table's options may hold a password.
    private bool PrintMembers(StringBuilder text)
    {
        text.AppendJoin(", ", AsTableOptions().Select(option => $"{option.Key} = {option.Value}"));
        return true;
    }
}
