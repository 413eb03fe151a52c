using Flint.Checkpoint.Input;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Compares what the brokers hold with what was read, and names whatever has been lost in between.</summary>
internal sealed class KafkaDiscovery(InputProgress progress, bool failOnDataLoss, TimeSpan forgetAfter, DateTimeOffset now)
{
    private readonly Dictionary<string, PartitionMark> _marks =
        progress.Cursors.ToDictionary(cursor => cursor.Key, cursor => PartitionMark.Parse(cursor.Value.Mark));

    /// <summary>At most one for each incarnation.</summary>
    public List<InputRange> Ranges { get; } = [];

    /// <summary>The incarnation of each partition that exists.</summary>
    public List<string> Living { get; } = [];

    public IReadOnlyList<string> Forgotten =>
        [.. _marks.Where(mark => mark.Value.Ended && IsOld(mark.Value)).Select(mark => mark.Key)];

    public List<string> Notices { get; } = [];

    public static InputRange Range(string incarnation, string name, long start, long end, PartitionMark mark) =>
        new(incarnation, name, start, end, mark.ToString(), end - start);

    public static FlintException DataLoss(string code, string gap) => new(ErrorKind.Failed, code,
        $"{gap} To go on with what remains, set the option failOnDataLoss to false, or rebuild the index.");

    /// <summary>
    /// Cuts ranges into batches in which each partition has its share of the backlog, so that all advance together.
    /// </summary>
    public static IEnumerable<IReadOnlyList<InputRange>> Cut(IReadOnlyList<InputRange> ranges, long offsetsPerBatch)
    {
        var batch = ranges.Where(range => range.Positions == 0).ToList();
        var rest = ranges.Where(range => range.Positions > 0).ToList();
        while (batch.Count > 0 || rest.Count > 0)
        {
            var room = offsetsPerBatch;
            var unread = rest.Sum(range => range.Positions);
            for (var index = 0; index < rest.Count && room > 0; index++)
            {
                var range = rest[index];
                var share = (long)Int128.Min(range.Positions, (((Int128)room * range.Positions) + unread - 1) / unread);
                batch.Add(range with { End = range.Start + share, Positions = share });
                rest[index] = range with { Start = range.Start + share, Positions = range.Positions - share };
                room -= share;
                unread -= range.Positions;
            }

            yield return batch;
            batch = [];
            rest.RemoveAll(range => range.Positions == 0);
        }
    }

    public void Compare(IReadOnlyList<PartitionSpan> spans)
    {
        var cursors = progress.Cursors.Where(cursor => !_marks[cursor.Key].Ended).ToDictionary(cursor => cursor.Value.Name);
        foreach (var span in spans)
        {
            if (cursors.Remove(span.Name, out var known))
            {
                Continue(known.Key, known.Value, span);
            }
            else
            {
                Begin(span, span.Low);
            }
        }

        Notices.AddRange(_marks.Values.Where(mark => mark.Gap != "" && !IsOld(mark)).Select(mark => mark.Gap).Order());
        Notices.AddRange(cursors.Values.OrderBy(cursor => cursor.Key).Select(cursor =>
            $"The partition {cursor.Value.Name} no longer exists. It was read up to offset {cursor.Value.End}."));
    }

    private bool IsOld(PartitionMark mark) => now - DateTimeOffset.FromUnixTimeSeconds(mark.GapAt) >= forgetAfter;

    private void Begin(PartitionSpan span, long start)
    {
        var incarnation = Incarnations.New(span.Name, progress);
        Living.Add(incarnation);
        Ranges.Add(Range(incarnation, span.Name, start, Math.Max(start, span.High), new(span.TopicId)));
    }

    private void Continue(string incarnation, InputCursor cursor, PartitionSpan span)
    {
        var mark = _marks[incarnation];
        if (mark.IsOfAnotherTopic(span) || span.High < cursor.End)
        {
            var truncated = mark.IsOfSameTopic(span);
            var ended = Lose(incarnation, mark with { Ended = true }, truncated
                ? $"The partition {span.Name} was read to offset {cursor.End}, but has been cut back to {span.High}."
                : $"The topic {span.Partition.Topic} was recreated: what {span.Name} held from offset {cursor.End} on is lost.");
            Ranges.Add(Range(incarnation, span.Name, cursor.End, cursor.End, ended));
            Begin(span, truncated ? span.High : span.Low);
            return;
        }

        Living.Add(incarnation);
        if (span.Low > cursor.End)
        {
            mark = Lose(
                incarnation, mark, $"Offsets {cursor.End} to {span.Low - 1} of {span.Name} expired before they were read.");
        }

        if (span.High > cursor.End)
        {
            mark = mark.TopicId == "" ? mark with { TopicId = span.TopicId } : mark;
            Ranges.Add(Range(incarnation, span.Name, Math.Max(cursor.End, span.Low), span.High, mark));
        }
    }

    private PartitionMark Lose(string incarnation, PartitionMark mark, string gap) => failOnDataLoss
        ? throw DataLoss("KAFKA_DATA_LOSS", gap)
        : _marks[incarnation] = mark with { Gap = gap, GapAt = now.ToUnixTimeSeconds() };
}
