using Flint.Engine.Input;
using Flint.Sql.Errors;

namespace Flint.Engine.Scans;

/// <summary>Names records by file and line. Lines are counted only here, for the few records that a message mentions.</summary>
internal static class RecordPlaces
{
    /// <summary>Counting lines must not mean reading a long log again for each batch of its tail.</summary>
    private const long FarthestCountedStart = 16 << 20;

    /// <param name="positions">In rising order. A negative one stands for the file as a whole.</param>
    public static IReadOnlyList<string> Describe(TableFormat format, ScanSplit split, IReadOnlyList<long> positions)
    {
        if (split.Messages is not null)
        {
            return Name(split, "offset", positions);
        }

        if (format.Kind == FormatKind.Parquet)
        {
            return Name(split, "row", positions.Select(position => position < 0 ? position : position + 1));
        }

        if (split.Start > FarthestCountedStart)
        {
            return Name(split, "byte", positions);
        }

        try
        {
            return Name(split, "line", LinesOf(new FileLayout(format, split), split.End, positions));
        }
        catch (Exception gone) when (gone is FlintException or InvalidDataException or ObjectDisposedException)
        {
            return Name(split, "byte", positions);
        }
    }

    private static List<string> Name(ScanSplit split, string unit, IEnumerable<long> numbers) =>
        [.. numbers.Select(number => number < 0 ? split.Name : $"{split.Name}, {unit} {number}")];

    private static List<long> LinesOf(FileLayout layout, long end, IReadOnlyList<long> positions)
    {
        using var text = layout.OpenText(end);
        var buffer = new byte[256 << 10];
        var lineBreak = layout.Terminator is [var only] ? only : (byte)'\n';
        var line = 1L;
        var offset = 0L;
        List<long> lines = [];
        foreach (var position in positions)
        {
            while (offset < position
                && text.Read(buffer, 0, (int)Math.Min(buffer.Length, position - offset)) is > 0 and var count)
            {
                line += buffer.AsSpan(0, count).Count(lineBreak);
                offset += count;
            }

            lines.Add(position < 0 ? position : line);
        }

        return lines;
    }
}
