using System.Text.Json;
using Flint.LocalStore.Mappings;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Documents;

/// <summary>An operation on its way to a shard, and then what became of it.</summary>
internal sealed class WriteItem(WriteOperation operation)
{
    /// <summary>A shard of a single node never changes hands.</summary>
    public const long PrimaryTerm = 1;

    public WriteOperation Operation => operation;

    public string Id { get; } = operation.Id ?? Guid.CreateVersion7().ToString("N");

    public IndexMetadata? Index { get; set; }

    public string IndexName => Index?.Name ?? operation.Index;

    public ParsedDocument? Parsed { get; set; }

    public StoreException? Failure { get; set; }

    public WriteOutcome Outcome { get; set; }

    public int Status => Failure?.Status ?? Outcome.Result switch
    {
        "created" => 201,
        "not_found" => 404,
        _ => 200,
    };

    public void WriteOutcome(Utf8JsonWriter writer, bool forcedRefresh)
    {
        var isNoop = Outcome.Result == "noop";
        writer.WriteNumber("_version"u8, Outcome.Version);
        writer.WriteString("result"u8, Outcome.Result);
        if (forcedRefresh && !isNoop)
        {
            writer.WriteBoolean("forced_refresh"u8, true);
        }

        writer.WriteStartObject("_shards"u8);
        writer.WriteNumber("total"u8, isNoop ? 0 : 1 + Index!.Settings.UnassignedReplicas);
        writer.WriteNumber("successful"u8, isNoop ? 0 : 1);
        writer.WriteNumber("failed"u8, 0);
        writer.WriteEndObject();
        writer.WriteNumber("_seq_no"u8, Outcome.SequenceNumber);
        writer.WriteNumber("_primary_term"u8, PrimaryTerm);
    }
}

internal readonly record struct WriteOutcome(string Result, long Version, long SequenceNumber);
