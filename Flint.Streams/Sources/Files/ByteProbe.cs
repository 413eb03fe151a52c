using System.IO.Hashing;
using Flint.Engine.Scans;

namespace Flint.Streams.Sources.Files;

/// <summary>Small looks into a file that do not read all of it.</summary>
internal static class ByteProbe
{
    public const int Window = 64 * 1024;

    private const int HeadLength = 256;

    /// <summary>Shorter than asked if the bytes end first.</summary>
    public static byte[] Slice(this IByteSource bytes, long start, long end)
    {
        var slice = GC.AllocateUninitializedArray<byte>(checked((int)(end - start)));
        var filled = 0;
        while (filled < slice.Length && bytes.Read(start + filled, slice.AsSpan(filled)) is > 0 and var count)
        {
            filled += count;
        }

        return filled == slice.Length ? slice : slice[..filled];
    }

    /// <summary>Recognises the bytes before <paramref name="end"/> by their number and their first and last window.</summary>
    public static ulong Fingerprint(this IByteSource bytes, long end)
    {
        var headEnd = Math.Min(end, Window);
        var hash = new XxHash3(seed: end);
        hash.Append(bytes.Slice(0, headEnd));
        hash.Append(bytes.Slice(Math.Max(headEnd, end - Window), end));
        return hash.GetCurrentHashAsUInt64();
    }

    public static byte[] Head(this IByteSource bytes) => bytes.Slice(0, HeadLength);

    /// <summary>Rules out most wrong files without the cost of a fingerprint.</summary>
    public static uint HashOfHead(byte[] head, long end) =>
        XxHash32.HashToUInt32(head.AsSpan(0, (int)Math.Min(end, head.Length)));

    /// <summary>Just past the last newline in the range, or <paramref name="start"/> if there is none.</summary>
    public static long LastLineEnd(this IByteSource bytes, long start, long end)
    {
        for (var to = end; to > start; to -= Window)
        {
            var from = Math.Max(start, to - Window);
            if (bytes.Slice(from, to).AsSpan().LastIndexOf((byte)'\n') is >= 0 and var newline)
            {
                return from + newline + 1;
            }
        }

        return start;
    }
}
