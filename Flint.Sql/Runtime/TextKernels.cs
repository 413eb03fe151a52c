using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>Text functions. They work on UTF-8 where they can, and count code points.</summary>
internal static class TextKernels
{
    private const int LongestResult = 64 * 1024 * 1024;

    public static void Substring(KernelRow row) => row.Return(Part(row.Bytes(0), row.Long(1), row.Long(2)));

    public static void SubstringOfBytes(KernelRow row)
    {
        var bytes = row.Bytes(0);
        var start = row.Long(1) > 0 ? row.Long(1) - 1 : row.Long(1) < 0 ? bytes.Length + row.Long(1) : 0;
        var first = (int)Math.Clamp(start, 0, bytes.Length);
        row.Return(bytes[first..(int)Math.Clamp(start + row.Long(2), first, bytes.Length)]);
    }

    public static void Right(KernelRow row) => row.Return(row.Long(1) <= 0 ? [] : Part(row.Bytes(0), -row.Long(1), int.MaxValue));

    public static void SubstringIndex(KernelRow row)
    {
        var text = row.Bytes(0);
        var separator = row.Bytes(1);
        var count = separator.IsEmpty ? 0 : row.Long(2);

        // Occurrences may overlap, so each search moves on by one byte.
        var found = count > 0 ? -1 : text.Length - separator.Length + 1;
        for (var left = Math.Abs(count); left > 0; left--)
        {
            var next = count > 0
                ? text[(found + 1)..].IndexOf(separator)
                : text[..Math.Max(found - 1 + separator.Length, 0)].LastIndexOf(separator);
            if (next < 0)
            {
                row.Return(text);
                return;
            }

            found = count > 0 ? found + 1 + next : next;
        }

        row.Return(count == 0 ? [] : count > 0 ? text[..found] : text[(found + separator.Length)..]);
    }

    public static void SplitPart(KernelRow row)
    {
        var text = row.Bytes(0);
        var separator = row.Bytes(1);
        var position = row.Long(2);
        var skipped = position > 0 ? position - 1 : (separator.IsEmpty ? 0 : text.Count(separator)) + 1 + position;
        for (; skipped >= 0; skipped--)
        {
            var end = separator.IsEmpty ? -1 : text.IndexOf(separator);
            if (skipped == 0 || end < 0)
            {
                row.Return(skipped > 0 ? [] : end < 0 ? text : text[..end]);
                return;
            }

            text = text[(end + separator.Length)..];
        }

        row.Return(""u8);
    }

    public static void PadLeft(KernelRow row) => Pad(row, true);

    public static void PadRight(KernelRow row) => Pad(row, false);

    public static void Repeat(KernelRow row) => row.Return(Repeated(row.Bytes(0), row.Long(1)));

    public static void Translate(KernelRow row)
    {
        var from = row.Compiled(1, RunesOf);
        var to = row.Compiled(2, RunesOf);
        var result = new StringBuilder();
        foreach (var rune in row.Text(0).EnumerateRunes())
        {
            var index = Array.IndexOf(from, rune);
            result.Append(index < 0 ? rune.ToString() : index < to.Length ? to[index].ToString() : "");
        }

        row.Return(result.ToString());
    }

    public static void Overlay(KernelRow row)
    {
        var text = row.Bytes(0);
        var replacement = row.Bytes(1);
        var length = row.Long(3) >= 0 ? row.Long(3) : LengthOf(replacement);
        byte[] result = [.. Part(text, 1, row.Long(2) - 1), .. replacement, .. Part(text, row.Long(2) + length, int.MaxValue)];
        row.Return(result);
    }

    [SeesNulls]
    public static void Locate(KernelRow row)
    {
        if (row.IsNull(2))
        {
            row.Return(0L);
        }
        else if (!row.IsNull(0) && !row.IsNull(1))
        {
            var text = row.Bytes(1);
            var skipped = OffsetOf(text, row.Long(2) - 1);
            var found = text[skipped..].IndexOf(row.Bytes(0));
            row.Return(row.Long(2) < 1 || found < 0 ? 0 : row.Bytes(0).IsEmpty ? 1 : LengthOf(text[..(skipped + found)]) + 1);
        }
    }

    public static void Reverse(KernelRow row) => row.Return(string.Concat(row.Text(0).EnumerateRunes().Reverse()));

    public static void Character(KernelRow row) => row.Return(row.Long(0) < 0 ? "" : $"{(char)(row.Long(0) & 0xFF)}");

    public static void Levenshtein(KernelRow row)
    {
        var distance = EditDistance.Between<Rune>(RunesOf(row.Text(0)), RunesOf(row.Text(1)), row.Cancellation);
        row.Return(row.Count > 2 && distance > row.Int(2) ? -1 : distance);
    }

    public static void Soundex(KernelRow row)
    {
        // A digit for each letter. Vowels (0) separate equal digits; H and W (7) do not.
        const string Codes = "01230127022455012623017202";
        var text = row.Text(0);
        if (text.Length == 0 || !char.IsAsciiLetter(text[0]))
        {
            row.Return(text);
            return;
        }

        var result = new StringBuilder().Append(char.ToUpperInvariant(text[0]));
        var last = CodeOf(text[0]);
        foreach (var code in text.Skip(1).Select(CodeOf).Where(code => code != '7'))
        {
            result.Append(code != '0' && code != last ? $"{code}" : "");
            last = code;
        }

        row.Return(result.Append("000").ToString(0, 4));

        static char CodeOf(char letter) => char.IsAsciiLetter(letter) ? Codes[(letter | 0x20) - 'a'] : '0';
    }

    [SeesNulls]
    public static void Mask(KernelRow row)
    {
        row.Return(row.IsNull(0) ? null : string.Concat(row.Text(0).Select(letter =>
        {
            var kind = char.IsUpper(letter) ? 1 : char.IsLower(letter) ? 2 : char.IsDigit(letter) ? 3 : 4;
            return row.IsNull(kind) ? letter : row.Compiled(kind, replacement => replacement[0]);
        })));
    }

    /// <summary>Joins an array of strings. A third argument stands in for NULL, which is otherwise skipped.</summary>
    public static void Join(KernelRow row)
    {
        var forNull = row.Count > 2 ? row.Text(2) : null;
        row.Return(string.Join(row.Text(1), ((object?[])row.Value(0)!).Select(item => item ?? forNull).OfType<string>()));
    }

    private static Rune[] RunesOf(string text) => [.. text.EnumerateRunes()];

    private static int LengthOf(ReadOnlySpan<byte> text)
    {
        var count = 0;
        foreach (var unit in text)
        {
            count += StartsCharacter(unit) ? 1 : 0;
        }

        return count;
    }

    private static bool StartsCharacter(byte unit) => (unit & 0xC0) != 0x80;

    /// <summary>Where the text continues after a number of characters.</summary>
    private static int OffsetOf(ReadOnlySpan<byte> text, long characters)
    {
        var offset = 0;
        while (offset < text.Length && (!StartsCharacter(text[offset]) || characters-- > 0))
        {
            offset++;
        }

        return offset;
    }

    private static ReadOnlySpan<byte> Part(ReadOnlySpan<byte> text, long position, long length)
    {
        var start = position > 0 ? position - 1 : position < 0 ? LengthOf(text) + position : 0;
        var rest = text[OffsetOf(text, start)..];
        return rest[..OffsetOf(rest, length + Math.Min(start, 0))];
    }

    private static void Pad(KernelRow row, bool onLeft)
    {
        var text = Part(row.Bytes(0), 1, row.Long(1));
        var padding = row.Bytes(2);
        var missing = padding.IsEmpty ? 0 : row.Long(1) - LengthOf(text);
        var filler = missing <= 0 ? [] : Part(Repeated(padding, (missing / LengthOf(padding)) + 1), 1, missing);
        byte[] result = onLeft ? [.. filler, .. text] : [.. text, .. filler];
        row.Return(result);
    }

    private static byte[] Repeated(ReadOnlySpan<byte> text, long count)
    {
        var length = text.Length * Math.Max(count, 0);
        var result = length <= LongestResult
            ? new byte[length]
            : throw KernelRow.Failure(
                "RESULT_TOO_LARGE", $"Repeating or padding would make {length} bytes. The limit is 64 MiB.");
        for (var offset = 0; offset < result.Length; offset += text.Length)
        {
            text.CopyTo(result.AsSpan(offset));
        }

        return result;
    }
}
