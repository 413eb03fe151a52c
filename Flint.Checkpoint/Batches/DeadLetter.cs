using System.Text.Json.Serialization;

namespace Flint.Checkpoint.Batches;

[JsonConverter(typeof(JsonStringEnumConverter<DeadLetterStage>))]
public enum DeadLetterStage
{
    [JsonStringEnumMemberName("undecodable")]
    Undecodable,

    [JsonStringEnumMemberName("expression")]
    Expression,

    [JsonStringEnumMemberName("no_event_time")]
    NoEventTime,

    [JsonStringEnumMemberName("late")]
    Late,

    [JsonStringEnumMemberName("rejected")]
    Rejected,
}

/// <summary>A row that was read and is not in the index.</summary>
/// <param name="Source">The file or partition. Null for a document that many rows made.</param>
/// <param name="Position">The row's byte offset, row number or Kafka offset.</param>
/// <param name="Payload">The record as it was read, or the document that OpenSearch rejected.</param>
/// <param name="At">When its batch was planned.</param>
public sealed record DeadLetter(
    DeadLetterStage Stage, string? Source, long? Position, string Reason, string Payload, DateTimeOffset At)
{
    /// <summary>The id and version under which a rejected document is sent again.</summary>
    public string? DocumentId { get; init; }

    public long? DocumentVersion { get; init; }
}
