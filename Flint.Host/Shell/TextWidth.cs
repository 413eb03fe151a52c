using System.Globalization;
using System.Text;
using Wcwidth;

namespace Flint.Host.Shell;

/// <summary>The cells that printable text takes in a terminal.</summary>
internal static class TextWidth
{
    private const char EmojiStyle = '\uFE0F';
    private const int WidestCharacter = 2;

    public static int Of(ReadOnlySpan<char> text) => Ascii.IsValid(text) ? text.Length : OfUnicode(text);

    /// <summary>As much of the start of the text as fits.</summary>
    public static string Cut(string text, int width)
    {
        var end = 0;
        while (end < text.Length)
        {
            var length = StringInfo.GetNextTextElementLength(text, end);
            width -= Of(text.AsSpan(end, length));
            if (width < 0)
            {
                break;
            }

            end += length;
        }

        return text[..end];
    }

    private static int OfUnicode(ReadOnlySpan<char> text)
    {
        var width = 0;
        while (!text.IsEmpty)
        {
            var length = StringInfo.GetNextTextElementLength(text);
            width += OfCharacter(text[..length]);
            text = text[length..];
        }

        return width;
    }

    // What a reader sees as one character: a letter with its accents, a flag, or emoji that are joined.
    private static int OfCharacter(ReadOnlySpan<char> character)
    {
        var width = 0;
        foreach (var rune in character.EnumerateRunes())
        {
            width += Math.Max(0, UnicodeCalculator.GetWidth(rune));
        }

        return width > 0 && character.Contains(EmojiStyle) ? WidestCharacter : Math.Min(width, WidestCharacter);
    }
}
