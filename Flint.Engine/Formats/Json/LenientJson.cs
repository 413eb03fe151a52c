using System.Buffers;
using Flint.Engine.Results;

namespace Flint.Engine.Formats.Json;

/// <summary>Rewrites what a table's dialect allows as standard JSON. All else is copied, for the scanner to judge.</summary>
internal static class LenientJson
{
    private static readonly SearchValues<byte> Punctuation = SearchValues.Create("{}[]:,\"'/ \t\r"u8);

    /// <param name="typesOnly">A bare NaN or infinity keeps its type and loses its value, instead of becoming text.</param>
    public static ReadOnlySpan<byte> Standardize(
        ReadOnlySpan<byte> text, JsonDialect dialect, ByteBuffer standard, bool typesOnly = false)
    {
        standard.Clear();
        while (!text.IsEmpty)
        {
            var taken = 1;
            if (text[0] == '"' || (text[0] == '\'' && dialect.AllowsSingleQuotes))
            {
                taken = AppendString(text, dialect, standard);
            }
            else if (dialect.AllowsComments && CommentLength(text) is > 0 and var comment)
            {
                taken = comment;
                standard.Append((byte)' ');
            }
            else if (Punctuation.Contains(text[0]))
            {
                standard.Append(text[0]);
            }
            else
            {
                taken = text.IndexOfAny(Punctuation) is >= 0 and var end ? end : text.Length;
                var isKey = text[taken..].TrimStart(" \t\r"u8).StartsWith((byte)':');
                var standsIn = typesOnly && !isKey && dialect.AllowsNonNumericNumbers && IsNonNumeric(text[..taken]);
                AppendWord(standsIn ? "0e0"u8 : text[..taken], isKey, dialect, standard);
            }

            text = text[taken..];
        }

        return standard.Written;
    }

    private static int CommentLength(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'/', (byte)'/', ..] => text.Length,
        [(byte)'/', (byte)'*', .. var rest] when rest.IndexOf("*/"u8) is >= 0 and var end => end + 4,
        _ => 0,
    };

    private static int AppendString(ReadOnlySpan<byte> text, JsonDialect dialect, ByteBuffer standard)
    {
        standard.Append((byte)'"');
        for (var index = 1; index < text.Length; index++)
        {
            var character = text[index];
            if (character == text[0])
            {
                standard.Append((byte)'"');
                return index + 1;
            }

            if (character == '\\' && index + 1 < text.Length)
            {
                character = text[++index];
                var isNeedless = character == '\''
                    ? dialect.AllowsSingleQuotes || dialect.AllowsAnyEscape
                    : dialect.AllowsAnyEscape && !"\"\\/bfnrtu"u8.Contains(character);
                standard.Append(isNeedless ? [] : "\\"u8);
                standard.Append(character);
            }
            else if (character == '"' || (character < ' ' && dialect.AllowsControlCharacters))
            {
                standard.Append("\\u"u8);
                standard.AppendNumber(character, "X4");
            }
            else
            {
                standard.Append(character);
            }
        }

        return text.Length;
    }

    private static ReadOnlySpan<byte> WithoutSign(ReadOnlySpan<byte> word) =>
        word[0] is (byte)'-' or (byte)'+' ? word[1..] : word;

    private static bool IsNonNumeric(ReadOnlySpan<byte> word) =>
        word.SequenceEqual("NaN"u8) || WithoutSign(word).SequenceEqual("Infinity"u8) || WithoutSign(word).SequenceEqual("INF"u8);

    private static void AppendWord(ReadOnlySpan<byte> word, bool isKey, JsonDialect dialect, ByteBuffer standard)
    {
        var unsigned = WithoutSign(word);
        if (isKey ? dialect.AllowsUnquotedFieldNames : IsNonNumeric(word) && dialect.AllowsNonNumericNumbers)
        {
            standard.AppendJsonString(word);
            return;
        }

        standard.Append(word[..^unsigned.Length]);
        while (dialect.AllowsLeadingZeros && unsigned is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..])
        {
            unsigned = unsigned[1..];
        }

        standard.Append(unsigned);
    }
}
