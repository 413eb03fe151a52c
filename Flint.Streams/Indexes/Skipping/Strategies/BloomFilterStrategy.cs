using System.Text.Json.Nodes;
using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>A Bloom filter of the values' hashes. It can rule out single values only.</summary>
internal sealed class BloomFilterStrategy : ISkippingStrategy
{
    private const int LeastAdaptiveCapacity = 1024;
    private const int MostMegabytes = 16;

    public string Name => "BLOOM_FILTER";

    public IReadOnlyDictionary<string, string> ReadArguments(IReadOnlyList<string> arguments)
    {
        var isFixed = arguments is [var first, ..] && first.Equals("false", StringComparison.OrdinalIgnoreCase);
        var parameters = new Dictionary<string, string>
        {
            ["adaptive"] = isFixed ? "false" : "true",
            [isFixed ? "num_items" : "num_candidates"] =
                isFixed ? StrategyArguments.Count(arguments, 1, 10_000) : StrategyArguments.Count(arguments, 0, 10),
            ["fpp"] = StrategyArguments.Rate(arguments, isFixed ? 2 : 1, "0.03"),
        };
        var (capacity, candidates, rate) = SizeOf(parameters);
        return BloomFilter.BitsFor(capacity * Math.Pow(2, candidates - 1), rate) / 8 <= MostMegabytes << 20
            ? parameters
            : throw new ArgumentException($"A file's filter could exceed {MostMegabytes} MB. Give fewer items or a higher rate.");
    }

    public IReadOnlyList<Column> FieldsOf(Column column) => [new(StrategyArguments.Comparable(column).Name, SqlType.Binary)];

    public ISummaryBuilder Start(IReadOnlyDictionary<string, string> parameters, byte[]? earlier)
    {
        var (capacity, candidates, rate) = SizeOf(parameters);
        return new BloomFilterBuilder(capacity, candidates, rate, earlier);
    }

    public IReadOnlyList<JsonNode?> Describe(byte[] summary, SqlType type) =>
        [Convert.ToBase64String(BloomFilterBuilder.FilterOf(summary))];

    public bool MayHold(byte[] summary, SqlType type, ValueRange range) => !range.IsSingle || BloomFilter.MightContain(
        BloomFilterBuilder.FilterOf(summary), BloomFilter.Probe.Of(new ColumnValue(type, range.Start).Hash()));

    private static (int Capacity, int Candidates, double Rate) SizeOf(IReadOnlyDictionary<string, string> parameters) =>
        parameters["adaptive"] == "true"
            ? (LeastAdaptiveCapacity, int.Parse(parameters["num_candidates"]), double.Parse(parameters["fpp"]))
            : (int.Parse(parameters["num_items"]), 1, double.Parse(parameters["fpp"]));
}
