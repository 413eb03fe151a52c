using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>The distinct values, while there are few.</summary>
internal sealed class ValueSetStrategy : ISkippingStrategy
{
    public const int DefaultSize = 100;

    private const string MaxSize = "max_size";

    /// <summary>No list of keys is this short.</summary>
    private static readonly byte[] TooMany = [0];

    public string Name => "VALUE_SET";

    public IReadOnlyDictionary<string, string> ReadArguments(IReadOnlyList<string> arguments) =>
        new Dictionary<string, string> { [MaxSize] = StrategyArguments.Count(arguments, 0, DefaultSize) };

    public IReadOnlyList<Column> FieldsOf(Column column) => [StrategyArguments.Comparable(column)];

    public ISummaryBuilder Start(IReadOnlyDictionary<string, string> parameters, byte[]? earlier) =>
        new Builder(parameters.TryGetValue(MaxSize, out var size) ? int.Parse(size) : DefaultSize, earlier);

    public IReadOnlyList<JsonNode?> Describe(byte[] summary, SqlType type)
    {
        if (IsTooMany(summary))
        {
            return [null];
        }

        var values = new JsonArray();
        foreach (var key in new KeyList(summary))
        {
            values.Add(new ColumnValue(type, key).ToJson());
        }

        return [values.Contains(null) ? null : values];
    }

    public bool MayHold(byte[] summary, SqlType type, ValueRange range)
    {
        if (IsTooMany(summary))
        {
            return true;
        }

        foreach (var key in new KeyList(summary))
        {
            if (range.Contains(key))
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsTooMany(byte[]? summary) => summary.AsSpan().SequenceEqual(TooMany);

    private sealed class Builder : ISummaryBuilder
    {
        private readonly int _maxSize;
        private readonly HashSet<byte[]>.AlternateLookup<ReadOnlySpan<byte>> _keys =
            new HashSet<byte[]>(KeyComparer.Instance).GetAlternateLookup<ReadOnlySpan<byte>>();

        private bool _hasTooMany;

        public Builder(int maxSize, byte[]? earlier)
        {
            _maxSize = maxSize;
            _hasTooMany = IsTooMany(earlier);
            foreach (var key in new KeyList(_hasTooMany ? null : earlier))
            {
                _keys.Add(key);
            }
        }

        public void Add(ColumnValue value)
        {
            if (!_hasTooMany && !value.IsNull && _keys.Add(value.Key))
            {
                _hasTooMany = _keys.Set.Count > _maxSize;
            }
        }

        public byte[] Finish() => _hasTooMany ? TooMany : KeyList.Write([.. _keys.Set.Order(KeyComparer.Instance)]);
    }
}
