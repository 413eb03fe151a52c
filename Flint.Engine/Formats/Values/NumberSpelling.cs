using Flint.Sql.Runtime;

namespace Flint.Engine.Formats.Values;

/// <summary>Numbers as people write them: with a decimal comma, or with their thousands set apart.</summary>
internal sealed class NumberSpelling(FormatOptions options)
{
    public const int Longest = 80;

    private static readonly string[] CommaLanguages =
        ["cs", "da", "de", "el", "es", "fi", "fr", "hu", "id", "it", "nb", "nl", "no", "pl", "pt", "ro", "ru", "sv", "tr", "uk"];

    private readonly byte? _declaredPoint = options.Text("decimalSeparator") switch
    {
        "." => (byte)'.',
        "," => (byte)',',
        null => options.Text("locale") is { } locale && UsesComma(locale) ? (byte)',' : null,
        var other => throw FormatOptions.Invalid("decimalSeparator", other, "'.' or ','"),
    };

    public bool HasDecimalComma => _declaredPoint == ',';

    /// <summary>
    /// Removes what sets thousands apart, and writes the point as a dot. False if the text could mean two numbers.
    /// </summary>
    public bool TryMakePlain(ReadOnlySpan<byte> text, Span<byte> plain, out int length)
    {
        length = 0;
        text = NumberText.Trim(text);
        var point = _declaredPoint ?? (byte)'.';
        var commaCouldBeThePoint = _declaredPoint is null && text.Count((byte)',') == 1 && !text.Contains((byte)'.');
        if (text.Length > Longest || commaCouldBeThePoint)
        {
            return false;
        }

        var cursor = new Utf8Cursor(text);
        if (cursor.Take('-') || Take(ref cursor, "\u2212"u8))
        {
            plain[length++] = (byte)'-';
        }

        for (var group = 0; ; group++)
        {
            var digits = cursor.CountDigits();
            var startsWithZero = cursor.Rest.StartsWith((byte)'0');
            cursor.Rest[..digits].CopyTo(plain[length..]);
            cursor.Skip(digits);
            length += digits;
            var continues = TakeGroupMark(ref cursor, point);
            if (group > 0 ? digits != 3 : continues && (digits is 0 or > 3 || startsWithZero))
            {
                return false;
            }

            if (!continues)
            {
                break;
            }
        }

        cursor.Rest.CopyTo(plain[length..]);
        plain.Slice(length, cursor.Rest.Length).Replace(point, (byte)'.');
        length += cursor.Rest.Length;
        return true;
    }

    private static bool TakeGroupMark(ref Utf8Cursor cursor, byte point) =>
        cursor.Take(point == '.' ? ',' : '.') || cursor.Take(' ') || cursor.Take('\'')
        || Take(ref cursor, "\u00A0"u8) || Take(ref cursor, "\u202F"u8) || Take(ref cursor, "\u2019"u8);

    private static bool Take(ref Utf8Cursor cursor, ReadOnlySpan<byte> character)
    {
        var found = cursor.Rest.StartsWith(character);
        cursor.Skip(found ? character.Length : 0);
        return found;
    }

    private static bool UsesComma(string locale) =>
        locale.Split('-', '_') is var parts && CommaLanguages.Contains(parts[0].ToLowerInvariant())
            && parts[^1] is not ("CH" or "MX");
}
