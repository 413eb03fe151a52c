namespace Flint.Streams.Sources.Kafka;

/// <summary>What a cursor keeps of a partition. Its text is stored in the journal.</summary>
/// <param name="Ended">Its offsets mean something else now, and another incarnation has taken over.</param>
/// <param name="GapAt">In seconds since 1970.</param>
/// <param name="Gap">The last loss, in the words of the status. Empty if there was none.</param>
internal sealed record PartitionMark(string TopicId, bool Ended = false, long GapAt = 0, string Gap = "")
{
    private const string Version = "k1";

    public static PartitionMark Parse(string text) => text.Split(' ', 5) is [Version, var topicId, var ended, var gapAt, var gap]
        ? new(topicId, ended == "1", long.Parse(gapAt), gap)
        : throw Incarnations.OfAnotherSource("Kafka partitions");

    /// <summary>Ids are compared only if both are known, so that upgrading old brokers does not look like a new topic.</summary>
    public bool IsOfAnotherTopic(PartitionSpan span) => TopicId != "" && span.TopicId != "" && TopicId != span.TopicId;

    public bool IsOfSameTopic(PartitionSpan span) => TopicId != "" && TopicId == span.TopicId;

    public override string ToString() => $"{Version} {TopicId} {(Ended ? 1 : 0)} {GapAt} {Gap}";
}
