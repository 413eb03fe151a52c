using System.Buffers.Binary;
using Flint.Sql.Errors;
using Flint.Sql.Runtime;

namespace Flint.Sql.Aggregates;

/// <summary>
/// A bounded histogram for percentiles. Numbers that differ only in their last bits share a bucket, which remembers its least
/// number. No more bits are dropped than keep the buckets within the limit, so the sketch is exact until the distinct numbers
/// exceed it, and is the same for every order and batching of the rows.
/// </summary>
/// <remarks>Stored as a format byte, the number of dropped bits, and two little-endian longs for each bucket.</remarks>
internal static class QuantileSketch
{
    private const byte Format = 1;
    private const int HeaderSize = 2;
    private const int BucketSize = 16;
    private const int MostDroppedBits = 63;

    /// <summary>Takes an array of doubles and the limit.</summary>
    public static void Build(KernelRow row)
    {
        var buckets = ((object?[])row.Value(0)!).Select(number => new Bucket(KeyOf((double)number!), 1));
        row.Return(Write([.. buckets], droppedBits: 0, row.Int(1)));
    }

    /// <summary>Takes an array of sketches and the limit.</summary>
    public static void Merge(KernelRow row)
    {
        var sketches = ((object?[])row.Value(0)!).Cast<byte[]>().ToList();
        var buckets = sketches.SelectMany(sketch => Read(sketch));
        row.Return(Write([.. buckets], sketches.Max(sketch => sketch[1]), row.Int(1)));
    }

    /// <summary>Takes a sketch and a fraction, and gives the number at the rank ceil(fraction × count).</summary>
    public static void AtRank(KernelRow row)
    {
        var buckets = Read(row.Bytes(0));
        var remaining = Math.Ceiling(row.Double(1) * buckets.Sum(bucket => bucket.Count));
        row.Return(NumberOf(buckets.First(bucket => (remaining -= bucket.Count) <= 0).Least));
    }

    /// <summary>A long that orders as Spark orders the number, with NaN last.</summary>
    private static long KeyOf(double number) =>
        double.IsNaN(number) ? long.MaxValue : Mirrored(BitConverter.DoubleToInt64Bits(number == 0 ? 0 : number));

    private static double NumberOf(long key) => BitConverter.Int64BitsToDouble(Mirrored(key));

    private static long Mirrored(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;

    private static List<Bucket> Coarsened(List<Bucket> sorted, int droppedBits)
    {
        var merged = new List<Bucket>();
        foreach (var bucket in sorted)
        {
            if (merged is [.., var last] && last.Least >> droppedBits == bucket.Least >> droppedBits)
            {
                merged[^1] = last with { Count = last.Count + bucket.Count };
            }
            else
            {
                merged.Add(bucket);
            }
        }

        return merged;
    }

    private static byte[] Write(List<Bucket> buckets, int droppedBits, int limit)
    {
        buckets.Sort((left, right) => left.Least.CompareTo(right.Least));
        while (droppedBits < MostDroppedBits && HasMoreThan(limit, buckets, droppedBits))
        {
            droppedBits++;
        }

        buckets = Coarsened(buckets, droppedBits);
        var bytes = new byte[HeaderSize + (buckets.Count * BucketSize)];
        (bytes[0], bytes[1]) = (Format, (byte)droppedBits);
        foreach (var (i, bucket) in buckets.Index())
        {
            var place = bytes.AsSpan(HeaderSize + (i * BucketSize));
            BinaryPrimitives.WriteInt64LittleEndian(place, bucket.Least);
            BinaryPrimitives.WriteInt64LittleEndian(place[sizeof(long)..], bucket.Count);
        }

        return bytes;
    }

    private static bool HasMoreThan(int limit, List<Bucket> sorted, int droppedBits)
    {
        var count = 1;
        for (var i = 1; i < sorted.Count && count <= limit; i++)
        {
            count += sorted[i].Least >> droppedBits == sorted[i - 1].Least >> droppedBits ? 0 : 1;
        }

        return count > limit;
    }

    private static List<Bucket> Read(ReadOnlySpan<byte> sketch)
    {
        if (sketch[0] != Format)
        {
            throw new FlintException(ErrorKind.Failed, "UNKNOWN_STATE_FORMAT",
                "A newer release wrote this view's percentiles. Upgrade, or rebuild the view with REFRESH … FULL.");
        }

        var buckets = new List<Bucket>();
        for (var rest = sketch[HeaderSize..]; !rest.IsEmpty; rest = rest[BucketSize..])
        {
            var least = BinaryPrimitives.ReadInt64LittleEndian(rest);
            buckets.Add(new Bucket(least, BinaryPrimitives.ReadInt64LittleEndian(rest[sizeof(long)..])));
        }

        return buckets;
    }

    private readonly record struct Bucket(long Least, long Count);
}
