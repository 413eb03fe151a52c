using System.Globalization;
using System.Text;
using Flint.Engine.Decoding;
using Flint.Engine.Results;
using Flint.Sql.Runtime;

namespace Flint.Engine.Formats.Json;

/// <summary>The text of JSON values that the scanner has checked. Each result lasts until the next call.</summary>
internal sealed unsafe class JsonText
{
    private readonly ByteBuffer _unescaped = new();
    private readonly ByteBuffer _compact = new();

    /// <summary>Resolves the escapes in what lies between a string's quotes. Half a surrogate pair becomes U+FFFD.</summary>
    public ReadOnlySpan<byte> Unescape(ReadOnlySpan<byte> text)
    {
        var escape = text.IndexOf((byte)'\\');
        if (escape < 0)
        {
            return text;
        }

        _unescaped.Clear();
        for (; escape >= 0; escape = text.IndexOf((byte)'\\'))
        {
            _unescaped.Append(text[..escape]);
            text = text[escape..];
            if (text[1] == 'u')
            {
                _unescaped.Advance(TakeCharacter(ref text).EncodeToUtf8(_unescaped.GetSpan(4)));
            }
            else
            {
                _unescaped.Append("bfnrt"u8.IndexOf(text[1]) is >= 0 and var control ? "\b\f\n\r\t"u8[control] : text[1]);
                text = text[2..];
            }
        }

        _unescaped.Append(text);
        return _unescaped.Written;
    }

    /// <summary>
    /// A value as Spark puts it in a STRING column: without spaces or needless escapes, and with Java's fractions.
    /// </summary>
    public ReadOnlySpan<byte> Compact(byte* at, byte* end)
    {
        _compact.Clear();
        while ((at = JsonScanner.SkipSpace(at)) < end)
        {
            var start = at;
            if (*at == '"')
            {
                at = JsonScanner.SkipString(at);
                _compact.AppendJsonString(Unescape(ByteSearch.Between(start + 1, at - 1)));
            }
            else if (*at == '-' || JsonScanner.IsDigit(*at))
            {
                at = JsonScanner.SkipNumber(at);
                AppendNumber(ByteSearch.Between(start, at));
            }
            else
            {
                _compact.Append(*at++);
            }
        }

        return _compact.Written;
    }

    private static Rune TakeCharacter(ref ReadOnlySpan<byte> text)
    {
        var first = CodeUnit(text);
        text = text[6..];
        if (char.IsHighSurrogate(first) && text.StartsWith("\\u"u8) && Rune.TryCreate(first, CodeUnit(text), out var pair))
        {
            text = text[6..];
            return pair;
        }

        return Rune.TryCreate(first, out var single) ? single : Rune.ReplacementChar;
    }

    private static char CodeUnit(ReadOnlySpan<byte> escape) => (char)ushort.Parse(escape[2..6], NumberStyles.AllowHexSpecifier);

    private void AppendNumber(ReadOnlySpan<byte> number)
    {
        if (!number.ContainsAny(".eE"u8) || !NumberText.TryParseDouble(number, out var value) || !double.IsFinite(value))
        {
            _compact.Append(number);
        }
        else if (value == 0 || Math.Abs(value) is >= 1e-3 and < 1e7)
        {
            _compact.AppendFloating(value);
        }
        else
        {
            Encoding.UTF8.GetBytes(NumberFormat.Of(value), _compact);
        }
    }
}
