using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.Engine.Results;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>The least and the greatest value. The summary of a file without values is empty.</summary>
internal class MinMaxStrategy : ISkippingStrategy
{
    public virtual string Name => "MIN_MAX";

    public IReadOnlyDictionary<string, string> ReadArguments(IReadOnlyList<string> arguments) =>
        ImmutableDictionary<string, string>.Empty;

    public virtual IReadOnlyList<Column> FieldsOf(Column column)
    {
        var type = StrategyArguments.Comparable(column).Type;
        return [new($"MinMax_{column.Name}_0", type), new($"MinMax_{column.Name}_1", type)];
    }

    public ISummaryBuilder Start(IReadOnlyDictionary<string, string> parameters, byte[]? earlier) => new Builder(earlier);

    public virtual IReadOnlyList<JsonNode?> Describe(byte[] summary, SqlType type)
    {
        var keys = new KeyList(summary);
        return summary is [] || type.IsNested
            ? [null, null]
            : [new ColumnValue(type, keys.Take()).ToJson(), new ColumnValue(type, keys.Take()).ToJson()];
    }

    public bool MayHold(byte[] summary, SqlType type, ValueRange range)
    {
        var keys = new KeyList(summary);
        return summary is not [] && range.Overlaps(keys.Take(), keys.Take());
    }

    private sealed class Builder : ISummaryBuilder
    {
        private readonly ByteBuffer _least = new();
        private readonly ByteBuffer _greatest = new();
        private bool _isEmpty = true;

        public Builder(byte[]? earlier)
        {
            foreach (var key in new KeyList(earlier))
            {
                Include(key);
            }
        }

        public void Add(ColumnValue value)
        {
            if (!value.IsNull)
            {
                Include(value.Key);
            }
        }

        public byte[] Finish() => _isEmpty ? [] : KeyList.Write([_least.Written.ToArray(), _greatest.Written.ToArray()]);

        private void Include(ReadOnlySpan<byte> key)
        {
            if (_isEmpty || ValueKeys.Compare(key, _least.Written) < 0)
            {
                _least.Clear();
                _least.Append(key);
            }

            if (_isEmpty || ValueKeys.Compare(key, _greatest.Written) > 0)
            {
                _greatest.Clear();
                _greatest.Append(key);
            }

            _isEmpty = false;
        }
    }
}
