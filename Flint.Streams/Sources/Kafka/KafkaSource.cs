using System.Collections.Concurrent;
using Confluent.Kafka;
using Flint.Checkpoint.Input;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources.Kafka;

/// <summary>
/// A table of Kafka topics. Partitions are assigned by hand: the group only shows lag, and never decides what is read.
/// </summary>
internal sealed class KafkaSource : IShareableSource
{
    /// <summary>A background job looks again when it has done these, so a vast backlog is never all planned at once.</summary>
    private const int MaxBatchesAhead = 1000;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan CommitPatience = TimeSpan.FromSeconds(2);

    private readonly KafkaTable _table;
    private readonly SourceOptions _settings;
    private readonly ScratchSpace _scratch;
    private readonly TimeProvider _time;
    private readonly KafkaConnection _connection;
    private readonly KafkaCluster _cluster;
    private readonly AvroRegistry? _registry;
    private readonly ReadAhead _readAhead;
    private readonly Pulse _pulse;
    private readonly ConcurrentDictionary<string, DateTimeOffset> _lastActive = [];
    private readonly ConcurrentDictionary<string, string> _lostWhileReading = [];
    private (List<TopicPartition> All, DateTimeOffset At) _partitions = ([], DateTimeOffset.MinValue);
    private Task _commit = Task.CompletedTask;
    private string? _commitFault;

    public KafkaSource(KafkaTable table, SourceOptions settings, ScratchSpace scratch, TimeProvider time)
    {
        _table = table;
        _settings = settings;
        _scratch = scratch;
        _time = time;
        _connection = new(table.ClientSettings);
        _cluster = new(_connection, table, time);
        _registry = table.Values == ValueFormat.Avro ? new(table.Options) : null;
        _readAhead = new(batches => new(_connection, batches, NewRecords, table.Timeout));
        _pulse = new(time, () => PollInterval);
    }

    public bool Partitioned => true;

    /// <summary>Offsets say nothing of size, so this is that of a usual record.</summary>
    public int BytesPerStep => 512;

    public Task ReachAsync(CancellationToken cancellation) => SpansAsync(fresh: true, [], cancellation);

    public async Task<InputProgress> StartAsync(CancellationToken cancellation)
    {
        var spans = await SpansAsync(fresh: true, [], cancellation);
        var latest = _table.Starting.IsLatestOrAbsent;
        var starts = await _table.Starting.ResolveAsync(_cluster, spans, span => latest ? span.High : span.Low, cancellation);
        return StartingAt(spans, starts);
    }

    public async Task<InputProgress> StartAgainAsync(InputProgress earlier, CancellationToken cancellation)
    {
        var spans = await SpansAsync(fresh: true, earlier.Cursors.Values.Select(cursor => cursor.Mark), cancellation);
        var starts = _table.Starting.IsLatestOrAbsent
            ? [.. spans.Select(PinnedEarlier)]
            : await _table.Starting.ResolveAsync(_cluster, spans, span => span.Low, cancellation);
        return StartingAt(
            spans, [.. spans.Zip(starts, (span, start) => start > span.High ? span.Low : Math.Max(start, span.Low))]);

        long PinnedEarlier(PartitionSpan span) => earlier.Cursors.Values
            .FirstOrDefault(cursor => cursor.Name == span.Name && !PartitionMark.Parse(cursor.Mark).IsOfAnotherTopic(span))?.End
                ?? 0;
    }

    public async Task<Backlog> DiscoverAsync(InputProgress progress, DiscoveryMode mode, CancellationToken cancellation)
    {
        var marks = progress.Cursors.Values.Select(cursor => cursor.Mark);
        var spans = await SpansAsync(fresh: mode != DiscoveryMode.Background, marks, cancellation);
        if (mode == DiscoveryMode.Query)
        {
            (var start, spans) = await BoundQueryAsync(spans, cancellation);
            progress = progress.Cursors.IsEmpty ? start : progress;
        }

        var now = _time.GetUtcNow();
        var discovery = new KafkaDiscovery(progress, _table.FailOnDataLoss, _settings.ForgetAfter, now);
        discovery.Compare(spans);
        var offsetsPerBatch = mode == DiscoveryMode.Query ? long.MaxValue : _table.OffsetsPerBatch(_settings.CountNodes());
        var batches = KafkaDiscovery.Cut(discovery.Ranges, offsetsPerBatch);
        IReadOnlyList<IReadOnlyList<InputRange>> offered =
            [.. mode == DiscoveryMode.Background ? batches.Take(MaxBatchesAhead) : batches];
        _readAhead.Expect(offered);
        var absent = _table.Subscription.Topics.Except(spans.Select(span => span.Partition.Topic));
        IEnumerable<string?> notices =
        [
            .. discovery.Notices, .. _lostWhileReading.Values, _commitFault,
            .. absent.Select(topic => $"The topic {topic} does not exist. It is read from its start once it does."),
        ];
        return new(
            offered,
            discovery.Forgotten,
            [.. notices.OfType<string>()],
            PendingBytes: 0,
            ActivePartitions(discovery, mode, now))
        {
            PartitionIdleTimeout = _table.IdleAfter,
        };
    }

    public Task<OpenInput> OpenAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation) =>
        OpenPartsAsync([.. ranges.Select(range => new RangePart(range, range.Start, range.End))], firstSplitId, cancellation);

    public async Task<OpenInput> OutlineAsync(IReadOnlyList<InputRange> ranges, int firstSplitId, CancellationToken cancellation)
    {
        await ReadablePartsAsync(ranges, cancellation);
        var empty = NewRecords(ranges).Finish(firstSplitId);
        return new OpenInput(empty.Input, [empty]) { IsOutline = true };
    }

    // Without failOnDataLoss, another cluster under the same address would look like records that were lost.
    public async Task<bool> SeesAsPlannedAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation) =>
        (await ReadablePartsAsync(ranges, cancellation)).SequenceEqual(ranges);

    public async Task<OpenInput> OpenPartsAsync(IReadOnlyList<RangePart> parts, int firstSplitId, CancellationToken cancellation)
    {
        var ranges = parts.Select(part => part.Range).ToList();
        var readable = (await ReadablePartsAsync(ranges, cancellation))
            .Zip(parts, (held, part) => held with { Start = Math.Clamp(held.Start, part.From, part.To), End = part.To })
            .ToList();
        return (await _readAhead.FetchAsync(readable, cancellation)).Finish(firstSplitId);
    }

    public async Task CommittedAsync(InputProgress progress, CancellationToken cancellation)
    {
        // A coordinator that is away must not hold the index up. A later batch commits later offsets.
        if (_commit.IsCompleted)
        {
            _commit = CommitAsync(progress);
            await _commit.WaitAsync(CommitPatience, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public IDisposable Watch(Action changed) => _pulse.Subscribe(changed);

    public void Dispose()
    {
        _pulse.Dispose();
        _readAhead.Dispose();
        _connection.Dispose();
        _registry?.Dispose();
    }

    private static InputProgress StartingAt(IReadOnlyList<PartitionSpan> spans, long[] offsets)
    {
        return InputProgress.None.After(spans.Zip(offsets, Pin), []);

        static InputRange Pin(PartitionSpan span, long offset) => offset <= span.High
            ? KafkaDiscovery.Range(Incarnations.New(span.Name, InputProgress.None), span.Name, offset, offset, new(span.TopicId))
            : throw OptionReader.Invalid($"The starting offset {offset} is beyond the end of {span.Name}, which is {span.High}.");
    }

    private KafkaRecords NewRecords(IReadOnlyList<InputRange> ranges) => new(_table, _registry, _scratch, ranges);

    /// <summary>A query reads all that the topics hold, unless the options name places: "latest" is meant for indexes.</summary>
    private async Task<(InputProgress, IReadOnlyList<PartitionSpan>)> BoundQueryAsync(
        IReadOnlyList<PartitionSpan> spans, CancellationToken cancellation)
    {
        var starts = _table.Starting.IsLatestOrAbsent
            ? [.. spans.Select(span => span.Low)]
            : await _table.Starting.ResolveAsync(_cluster, spans, span => span.Low, cancellation);
        var ends = await _table.Ending.ResolveAsync(_cluster, spans, span => span.High, cancellation);
        return (StartingAt(spans, starts), [.. spans.Select(EndEarly)]);

        PartitionSpan EndEarly(PartitionSpan span, int index) =>
            span with { High = Math.Clamp(ends[index], Math.Max(starts[index], span.Low), span.High) };
    }

    /// <summary>
    /// Offsets are always asked for. Which partitions there are is asked less often, unless a topic is still awaited.
    /// </summary>
    private async Task<IReadOnlyList<PartitionSpan>> SpansAsync(
        bool fresh, IEnumerable<string> marks, CancellationToken cancellation)
    {
        var (partitions, listedAt) = _partitions;
        var awaited = partitions.Count == 0 || _table.Subscription.Topics.Except(partitions.Select(known => known.Topic)).Any();
        if (fresh || awaited || _time.GetUtcNow() - listedAt >= _settings.ListingInterval)
        {
            (partitions, listedAt) = (await _cluster.PartitionsAsync(cancellation), _time.GetUtcNow());
        }

        // A failure may mean that a topic has gone, so the list is kept only after a success.
        _partitions = ([], listedAt);
        var hadIds = marks.Any(mark => PartitionMark.Parse(mark).TopicId != "");
        var spans = await _cluster.SpansAsync(partitions, hadIds, cancellation);
        _partitions = (partitions, listedAt);
        return spans;
    }

    /// <summary>A job that has just started cannot know which partitions have long been silent, so at first none has.</summary>
    private List<string> ActivePartitions(KafkaDiscovery discovery, DiscoveryMode mode, DateTimeOffset now)
    {
        var unread = discovery.Ranges.Where(range => range.Positions > 0).Select(range => range.Incarnation).ToHashSet();
        foreach (var incarnation in discovery.Living)
        {
            if (unread.Contains(incarnation) || (mode == DiscoveryMode.Background && !_lastActive.ContainsKey(incarnation)))
            {
                _lastActive[incarnation] = now;
            }
        }

        return discovery.Living.FindAll(incarnation => unread.Contains(incarnation)
            || (_lastActive.TryGetValue(incarnation, out var last) && now - last < _table.IdleAfter));
    }

    /// <summary>What the brokers still hold of each planned range.</summary>
    private async Task<List<InputRange>> ReadablePartsAsync(IReadOnlyList<InputRange> ranges, CancellationToken cancellation)
    {
        var spans = await SpansAsync(fresh: false, ranges.Select(range => range.Mark), cancellation);
        var byName = spans.ToDictionary(span => span.Name);
        return [.. ranges.Select(range => ReadablePart(range, byName.GetValueOrDefault(range.Name)))];
    }

    private InputRange ReadablePart(InputRange range, PartitionSpan? span)
    {
        var gone = span is null || PartitionMark.Parse(range.Mark).IsOfAnotherTopic(span) || span.High < range.End;
        var start = gone ? range.End : Math.Clamp(span!.Low, range.Start, range.End);
        if (start > range.Start)
        {
            var cause = gone ? "were lost with their topic, which was deleted, recreated or cut back," : "expired";
            var gap = $"Offsets {range.Start} to {start - 1} of {range.Name} {cause} before they were read.";
            _lostWhileReading[range.Name] = _table.FailOnDataLoss
                ? throw KafkaDiscovery.DataLoss(ITableSource.InputLost, gap)
                : gap;
        }

        return range with { Start = start };
    }

    private async Task CommitAsync(InputProgress progress)
    {
        var offsets = progress.Cursors.Values
            .Where(cursor => !PartitionMark.Parse(cursor.Mark).Ended)
            .Select(cursor => new TopicPartitionOffset(PartitionSpan.PartitionNamed(cursor.Name), cursor.End))
            .ToList();
        try
        {
            await (offsets.Count == 0 ? Task.CompletedTask : _connection.CommitAsync(offsets));
            _commitFault = null;
        }
        catch (FlintException fault)
        {
            _commitFault = $"Lag tools are behind: the group {_table.ClientSettings["group.id"]} did not take the offsets. " +
                $"{fault.InnerException?.Message ?? fault.Message}.";
        }
    }
}
