using System.Text.Json;
using System.Text.RegularExpressions;
using Confluent.Kafka;

namespace Flint.Streams.Sources.Kafka;

/// <summary>Which partitions a table reads: Spark's <c>subscribe</c>, <c>subscribePattern</c> or <c>assign</c>.</summary>
internal sealed partial class Subscription
{
    private readonly Dictionary<string, int[]>? _assigned;

    public Subscription(OptionReader options)
    {
        var (list, pattern, assign) = (options.Text("subscribe"), options.Text("subscribePattern"), options.Text("assign"));
        if (new[] { list, pattern, assign }.Count(given => given is not null) != 1)
        {
            throw OptionReader.Invalid("A Kafka table needs exactly one of the options subscribe, subscribePattern and assign.");
        }

        try
        {
            Pattern = pattern is null ? null : new Regex($@"\A(?:{pattern})\z", RegexOptions.None, TimeSpan.FromSeconds(1));
            _assigned = assign is null ? null : JsonSerializer.Deserialize<Dictionary<string, int[]>>(assign) ?? [];
        }
        catch (Exception fault) when (fault is RegexParseException or JsonException)
        {
            throw pattern is null
                ? options.Refuse("assign", """JSON such as {"logs":[0,1]}""")
                : options.Refuse("subscribePattern", "a regular expression such as logs-.*");
        }

        var listed = list?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        Topics = [.. listed?.Distinct() ?? _assigned?.Keys.AsEnumerable() ?? []];
        if (Pattern is null && (Topics.Count == 0 || !Topics.All(TopicName().IsMatch) || _assigned?.ContainsValue(null!) == true))
        {
            throw options.Refuse(list is null ? "assign" : "subscribe", "one or more topics, of letters, digits and . _ -");
        }
    }

    /// <summary>Empty if there is a pattern.</summary>
    public IReadOnlyList<string> Topics { get; }

    public Regex? Pattern { get; }

    public bool Includes(TopicPartition partition) => _assigned?[partition.Topic].Contains(partition.Partition.Value) ?? true;

    [GeneratedRegex(@"\A[A-Za-z0-9._-]{1,249}\z")]
    private static partial Regex TopicName();
}
