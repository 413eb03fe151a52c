using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;

namespace Flint.Sql.Runtime.Json;

/// <summary>
/// One valid JSON value inside UTF-8 text, walked without building a tree. It accepts what Spark's functions do and
/// <see cref="Utf8JsonReader"/> does not: single quotes, control characters in strings, NaN and the infinities.
/// </summary>
internal readonly ref struct JsonSpan
{
    private const int DeepestNesting = 500;

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);
    private static readonly SearchValues<byte> WordEnds = SearchValues.Create(",]} \t\r\n"u8);

    private JsonSpan(ReadOnlySpan<byte> text) => Text = text;

    public ReadOnlySpan<byte> Text { get; }

    public JsonValueKind Kind => Text.IsEmpty ? JsonValueKind.Undefined : (char)Text[0] switch
    {
        '{' => JsonValueKind.Object,
        '[' => JsonValueKind.Array,
        '"' or '\'' => JsonValueKind.String,
        't' => JsonValueKind.True,
        'f' => JsonValueKind.False,
        'n' => JsonValueKind.Null,
        _ => JsonValueKind.Number,
    };

    public bool IsWholeNumber => Kind == JsonValueKind.Number && !Text[1..].ContainsAnyExceptInRange((byte)'0', (byte)'9');

    /// <summary>The first value in the text, whatever follows it. Its kind is Undefined if it is broken.</summary>
    public static JsonSpan Read(ReadOnlySpan<byte> text)
    {
        text = SkipSpace(text);
        var rest = text;
        return SkipValue(ref rest, 0) ? new(text[..^rest.Length]) : default;
    }

    /// <summary>The elements of an array, or the members of an object.</summary>
    public Children GetEnumerator() => new(Text);

    /// <summary>Whether this string has the given UTF-8 content.</summary>
    public bool Is(ReadOnlySpan<byte> content) =>
        Text.Contains((byte)'\\') ? Encoding.UTF8.GetString(content) == Content() : Text[1..^1].SequenceEqual(content);

    /// <summary>A string's content.</summary>
    public string Content()
    {
        var raw = Encoding.UTF8.GetString(Text[1..^1]);
        if (!raw.Contains('\\'))
        {
            return raw;
        }

        var content = new StringBuilder(raw.Length);
        for (var i = 0; i < raw.Length; i++)
        {
            content.Append(raw[i] != '\\' ? raw[i] : raw[++i] switch
            {
                'b' => '\b',
                'f' => '\f',
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'u' => (char)int.Parse(raw.AsSpan((i += 4) - 3, 4), NumberStyles.HexNumber, CultureInfo.InvariantCulture),
                var itself => itself,
            });
        }

        return content.ToString();
    }

    private static ReadOnlySpan<byte> SkipSpace(ReadOnlySpan<byte> text)
    {
        while (text is [(byte)' ' or (byte)'\t' or (byte)'\n' or (byte)'\r', ..])
        {
            text = text[1..];
        }

        return text;
    }

    /// <summary>Skips a mark and the space around it.</summary>
    private static bool Skip(ref ReadOnlySpan<byte> text, char mark)
    {
        text = SkipSpace(text);
        var found = text.StartsWith((byte)mark);
        text = found ? SkipSpace(text[1..]) : text;
        return found;
    }

    private static bool SkipValue(scoped ref ReadOnlySpan<byte> text, int depth) => text switch
    {
        [(byte)'{' or (byte)'[', ..] => depth < DeepestNesting && SkipContainer(ref text, depth + 1),
        [(byte)'"' or (byte)'\'', ..] => SkipString(ref text),
        _ => SkipWord(ref text),
    };

    private static bool SkipContainer(ref ReadOnlySpan<byte> text, int depth)
    {
        var close = text[0] == '{' ? (byte)'}' : (byte)']';
        text = SkipSpace(text[1..]);
        for (var isFirst = true; !text.StartsWith(close); isFirst = false)
        {
            var valid = (isFirst || Skip(ref text, ','))
                && (close == ']' || (text is [(byte)'"' or (byte)'\'', ..] && SkipString(ref text) && Skip(ref text, ':')))
                && SkipValue(ref text, depth);
            if (!valid)
            {
                return false;
            }

            text = SkipSpace(text);
        }

        text = text[1..];
        return true;
    }

    private static bool SkipString(ref ReadOnlySpan<byte> text)
    {
        var quote = text[0];
        for (text = text[1..]; text.IndexOfAny(quote, (byte)'\\') is >= 0 and var stop; text = text[1..])
        {
            var isEnd = text[stop] == quote;
            text = text[(stop + 1)..];
            if (isEnd)
            {
                return true;
            }

            var valid = text is [(byte)'u', _, _, _, _, ..]
                ? !text[1..5].ContainsAnyExcept(HexDigits)
                : !text.IsEmpty && "\"'\\/bfnrt"u8.Contains(text[0]);
            if (!valid)
            {
                return false;
            }
        }

        return false;
    }

    private static bool SkipWord(ref ReadOnlySpan<byte> text)
    {
        var word = text[..(text.IndexOfAny(WordEnds) is >= 0 and var end ? end : text.Length)];
        text = text[word.Length..];
        var reader = new Utf8Cursor(word);
        reader.Take('-');
        if (reader.CountDigits() == 0)
        {
            return word.SequenceEqual("true"u8) || word.SequenceEqual("false"u8) || word.SequenceEqual("null"u8)
                || word.SequenceEqual("NaN"u8) || reader.Rest.SequenceEqual("Infinity"u8);
        }

        var valid = (reader.Take('0') || SkipDigits(ref reader)) && (!reader.Take('.') || SkipDigits(ref reader));
        if (reader.Take('e') || reader.Take('E'))
        {
            _ = reader.Take('+') || reader.Take('-');
            valid &= SkipDigits(ref reader);
        }

        return valid && reader.AtEnd;

        static bool SkipDigits(ref Utf8Cursor reader)
        {
            var count = reader.CountDigits();
            reader.Skip(count);
            return count > 0;
        }
    }

    /// <summary>An element, or a member with its key.</summary>
    public readonly ref struct Child(JsonSpan key, JsonSpan value)
    {
        public JsonSpan Key { get; } = key;

        public JsonSpan Value { get; } = value;
    }

    public ref struct Children(ReadOnlySpan<byte> container)
    {
        private readonly bool _hasKeys = container[0] == '{';
        private ReadOnlySpan<byte> _rest = container;

        public Child Current { get; private set; }

        public bool MoveNext()
        {
            var key = _hasKeys ? Next() : default;
            Current = new(key, Next());
            return Current.Value.Kind != JsonValueKind.Undefined;
        }

        /// <summary>Passes one bracket, comma or colon, and reads the value after it.</summary>
        private JsonSpan Next()
        {
            var text = _rest.IsEmpty ? _rest : SkipSpace(_rest[1..]);
            var value = Read(text);
            _rest = SkipSpace(text[value.Text.Length..]);
            return value;
        }
    }
}
