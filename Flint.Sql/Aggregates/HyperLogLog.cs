using System.Numerics;
using Flint.Sql.Runtime;

namespace Flint.Sql.Aggregates;

/// <summary>
/// Spark's sketch for distinct values. A value's hash picks a register by its first bits, and offers it the rank of the next
/// set bit. The sketch is held as the set of these offers, which merges by union and grows only with the logarithm of the count.
/// </summary>
internal static class HyperLogLog
{
    public const int LeastPrecision = 4;
    public const int GreatestPrecision = 18;

    private const int RankBits = 6;

    /// <summary>
    /// For each precision, the count up to which empty registers give the better estimate (Heule and others, 2013).
    /// </summary>
    private static readonly int[] LinearCountingLimits =
        [10, 20, 40, 80, 220, 400, 900, 1800, 3100, 6500, 15_500, 20_000, 50_000, 120_000, 350_000];

    /// <summary>The bits of a register's number that give this relative standard error.</summary>
    public static double PrecisionFor(double error) => Math.Ceiling(2 * Math.Log2(1.106 / error));

    /// <summary>Takes a hash and the precision.</summary>
    public static void Offer(KernelRow row)
    {
        var (hash, precision) = ((ulong)row.Long(0), row.Int(1));
        var rank = BitOperations.LeadingZeroCount((hash << precision) | (1UL << (precision - 1))) + 1;
        row.Return(((long)(hash >> (64 - precision)) << RankBits) + rank);
    }

    /// <summary>Takes the offers and the precision.</summary>
    public static void Estimate(KernelRow row)
    {
        var precision = row.Int(1);
        var ranks = new Dictionary<long, long>();
        foreach (var offer in ((object?[])row.Value(0)!).Cast<long>())
        {
            ranks[offer >> RankBits] = Math.Max(ranks.GetValueOrDefault(offer >> RankBits), offer % (1 << RankBits));
        }

        double registers = 1 << precision;
        var empty = registers - ranks.Count;
        var linear = registers * Math.Log(registers / empty);
        var harmonic = ranks.Values.Order().Sum(rank => Math.Pow(2, -rank)) + (registers * Sigma(empty / registers));
        var estimate = linear <= LinearCountingLimits[precision - LeastPrecision]
            ? linear
            : Alpha(precision) * registers * registers / harmonic;
        row.Return((long)Math.Floor(estimate + 0.5));
    }

    private static double Alpha(int precision) => precision switch
    {
        4 => 0.673,
        5 => 0.697,
        6 => 0.709,
        _ => 0.7213 / (1 + (1.079 / (1 << precision))),
    };

    /// <summary>What empty registers weigh (Ertl, 2017). It removes the bias that Spark removes with measured tables.</summary>
    private static double Sigma(double emptyShare) =>
        emptyShare + Enumerable.Range(1, 32).Sum(k => Math.Pow(emptyShare, Math.Pow(2, k)) * Math.Pow(2, k - 1));
}
