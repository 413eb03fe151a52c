using System.Text;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>An immutable set of code points, held as sorted ranges that neither touch nor overlap.</summary>
internal sealed class CodePointSet
{
    private const int LastCodePoint = 0x10FFFF;
    private const int LastCased = 0x1E943;

    public static readonly CodePointSet Empty = new([]);

    private readonly List<(int First, int Last)> _ranges = [];

    private CodePointSet(IEnumerable<(int First, int Last)> ranges)
    {
        foreach (var (first, last) in ranges.Where(range => range.First <= range.Last).Order())
        {
            if (_ranges.Count > 0 && first <= _ranges[^1].Last + 1)
            {
                _ranges[^1] = (_ranges[^1].First, Math.Max(last, _ranges[^1].Last));
            }
            else
            {
                _ranges.Add((first, last));
            }
        }
    }

    public static CodePointSet Range(int first, int last) => new([(first, last)]);

    /// <summary>Each two characters are the ends of a range: <c>azAZ__</c>.</summary>
    public static CodePointSet OfPairs(string ends) => new(ends.Chunk(2).Select(pair => ((int)pair[0], (int)pair[1])));

    public static CodePointSet Where(Func<Rune, bool> belongs)
    {
        var ranges = new List<(int, int)>();
        for (int point = 0, first = 0; point <= LastCodePoint + 1; point++)
        {
            if (!Rune.TryCreate(point, out var rune) || !belongs(rune))
            {
                if (first < point)
                {
                    ranges.Add((first, point - 1));
                }

                first = point + 1;
            }
        }

        return new(ranges);
    }

    public CodePointSet Union(CodePointSet other) => new(_ranges.Concat(other._ranges));

    public CodePointSet Intersect(CodePointSet other) => Complement().Union(other.Complement()).Complement();

    public CodePointSet Complement() => new(
        _ranges.Select(range => range.Last + 1).Prepend(0).Zip(_ranges.Select(range => range.First - 1).Append(LastCodePoint)));

    /// <summary>Adds each letter's other cases: in ASCII only, unless <paramref name="unicode"/>.</summary>
    public CodePointSet IgnoringCase(bool unicode)
    {
        var letters = Intersect(Range(0, unicode ? LastCased : 'z'))._ranges
            .SelectMany(range => Enumerable.Range(range.First, range.Last - range.First + 1))
            .Where(Rune.IsValid)
            .Select(point => new Rune(point));
        var cases = letters.SelectMany(letter => new[] { Rune.ToUpperInvariant(letter), Rune.ToLowerInvariant(letter) });
        return new(_ranges.Concat(cases.Select(letter => (letter.Value, letter.Value))));
    }

    /// <summary>
    /// A .NET pattern for one member. Without <paramref name="surrogates"/> it is a plain class, which is far quicker.
    /// </summary>
    public string ToPattern(bool surrogates)
    {
        var basic = Intersect(new([(0, 0xD7FF), (0xE000, 0xFFFF)]))._ranges;
        var plain = basic switch
        {
            [] => @"[^\u0000-\uFFFF]",
            [var (first, last)] when first == last => $@"\u{first:X4}",
            _ => $"[{string.Concat(basic.Select(range => $@"\u{range.First:X4}-\u{range.Last:X4}"))}]",
        };
        var pairs = surrogates ? Intersect(Range(0x10000, LastCodePoint))._ranges.Select(SurrogatePairs).ToArray() : [];
        return pairs.Length == 0 ? plain : $@"(?:{plain}|{string.Join('|', pairs)})";
    }

    private static string SurrogatePairs((int First, int Last) range)
    {
        var (first, last) = (char.ConvertFromUtf32(range.First), char.ConvertFromUtf32(range.Last));
        if (first[0] == last[0])
        {
            return Pairs(first[0], first[0], first[1], last[1]);
        }

        var between = last[0] - first[0] > 1 ? $"{Pairs(first[0] + 1, last[0] - 1, 0xDC00, 0xDFFF)}|" : "";
        return $"{Pairs(first[0], first[0], first[1], 0xDFFF)}|{between}{Pairs(last[0], last[0], 0xDC00, last[1])}";

        static string Pairs(int firstHigh, int lastHigh, int firstLow, int lastLow) =>
            $@"[\u{firstHigh:X4}-\u{lastHigh:X4}][\u{firstLow:X4}-\u{lastLow:X4}]";
    }
}
