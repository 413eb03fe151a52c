using System.Buffers;
using System.Text;
using Flint.Engine.Results;

namespace Flint.Engine.Input;

internal static class TextEncodings
{
    private static readonly string Windows1252 =
        CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString([.. Enumerable.Range(0, 256).Select(code => (byte)code)]);

    public static ReadOnlySpan<byte> Utf8Mark => [0xEF, 0xBB, 0xBF];

    /// <summary>The encoding to convert from, or null for UTF-8. A byte-order mark outweighs the table's option.</summary>
    public static Encoding? Detect(ReadOnlySpan<byte> head, Encoding? declared) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => null,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        _ when declared is null or UnicodeEncoding => UnmarkedUtf16(head) ?? declared,
        _ => declared is UTF8Encoding ? null : declared,
    };

    /// <summary>Converts one message, if the table declares another encoding, and drops its byte-order mark.</summary>
    public static ReadOnlySpan<byte> ToUtf8(ReadOnlySpan<byte> text, Encoding? declared)
    {
        text = declared is null or UTF8Encoding ? text : Encoding.UTF8.GetBytes(declared.GetString(text));
        return text.StartsWith(Utf8Mark) ? text[Utf8Mark.Length..] : text;
    }

    /// <summary>Keeps what is UTF-8, and reads every other byte as Windows-1252, the commonest legacy code page.</summary>
    public static ReadOnlySpan<byte> Repair(ReadOnlySpan<byte> text, ByteBuffer repaired)
    {
        repaired.Clear();
        while (!text.IsEmpty)
        {
            if (Rune.DecodeFromUtf8(text, out var character, out var length) != OperationStatus.Done)
            {
                character = new Rune(Windows1252[text[0]]);
                length = 1;
            }

            repaired.Advance(character.EncodeToUtf8(repaired.GetSpan(4)));
            text = text[length..];
        }

        return repaired.Written;
    }

    public static string Decode(ReadOnlySpan<byte> text) =>
        Encoding.UTF8.GetString(System.Text.Unicode.Utf8.IsValid(text) ? text : Repair(text, new ByteBuffer()));

    // Separators, digits and line breaks are ASCII, so in UTF-16 many zeros fall on one side of the pairs and few on the other.
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> head)
    {
        var pairs = Math.Min(head.Length, 512) / 2;
        var little = 0;
        var big = 0;
        for (var pair = 0; pair < pairs; pair++)
        {
            little += head[pair * 2] != 0 && head[(pair * 2) + 1] == 0 ? 1 : 0;
            big += head[pair * 2] == 0 && head[(pair * 2) + 1] != 0 ? 1 : 0;
        }

        if (Math.Abs(little - big) * 4 <= pairs || pairs < 2)
        {
            return null;
        }

        return little > big ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }
}
