using System.Runtime.CompilerServices;
using Flint.Engine.Decoding;

namespace Flint.Engine.Formats.Json;

/// <summary>
/// Passes over standard JSON on one line of a block, and checks all of it. Each method takes a value's first byte and
/// returns the byte after it, or null if the value is broken. The line feed is no space here, so it ends every scan.
/// </summary>
internal static unsafe class JsonScanner
{
    public const int MaxDepth = 1000;

    [ThreadStatic]
    private static byte* _brokenAt;

    /// <summary>Where this thread's last failed scan met what it did not expect.</summary>
    public static byte* BrokenAt => _brokenAt;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static byte* Broken(byte* at)
    {
        _brokenAt = at;
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipSpace(byte* at)
    {
        while (*at <= ' ' && *at is (byte)' ' or (byte)'\t' or (byte)'\r')
        {
            at++;
        }

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipValue(byte* at, int depth)
    {
        if (*at == '"')
        {
            return SkipString(at);
        }

        return IsDigit(*at) || *at == '-' ? SkipNumber(at) : SkipOther(at, depth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipString(byte* at)
    {
        at = PlainTextEnd(at + 1);
        return *at == '"' ? at + 1 : SkipEscapedText(at);
    }

    /// <summary>The first quote, backslash or control character.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* PlainTextEnd(byte* at) => ByteSearch.Find(at, (byte)'"', (byte)'\\', (byte)' ');

    /// <summary>Passes over the rest of a string, from the end of its first plain text.</summary>
    public static byte* SkipEscapedText(byte* at)
    {
        while (*at == '\\')
        {
            if (at[1] == 'u' && IsHex(at[2]) && IsHex(at[3]) && IsHex(at[4]) && IsHex(at[5]))
            {
                at = PlainTextEnd(at + 6);
            }
            else if ((char)at[1] is '"' or '\\' or '/' or 'b' or 'f' or 'n' or 'r' or 't')
            {
                at = PlainTextEnd(at + 2);
            }
            else
            {
                return Broken(at + 1);
            }
        }

        return *at == '"' ? at + 1 : Broken(at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte* SkipNumber(byte* at)
    {
        at += *at == '-' ? 1 : 0;
        if (!IsDigit(*at))
        {
            return Broken(at);
        }

        at = *at == '0' ? at + 1 : PlainNumbers.SkipDigits(at + 1);
        if (*at == '.')
        {
            if (!IsDigit(at[1]))
            {
                return Broken(at + 1);
            }

            at = PlainNumbers.SkipDigits(at + 2);
        }

        return PlainNumbers.IsExponent(*at) ? SkipExponent(at + 1) : at;
    }

    /// <summary>Passes over a key and its colon, to the start of the value.</summary>
    public static byte* SkipKey(byte* at)
    {
        at = *at == '"' ? SkipString(at) : Broken(at);
        if (at is null)
        {
            return null;
        }

        at = SkipSpace(at);
        return *at == ':' ? SkipSpace(at + 1) : Broken(at);
    }

    /// <summary>After a member or an element: passes over a comma, or stops at the closing bracket.</summary>
    /// <returns>Whether more follows. If not, <paramref name="at"/> is after the bracket, or null.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Continues(ref byte* at, char closing)
    {
        if (at is null)
        {
            return false;
        }

        at = SkipSpace(at);
        if (*at == ',')
        {
            at = SkipSpace(at + 1);
            return true;
        }

        at = *at == closing ? at + 1 : Broken(at);
        return false;
    }

    /// <summary>Steps into an object or an array.</summary>
    /// <returns>Whether it holds anything. If not, <paramref name="at"/> is after it, or null if it lies too deep.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Opens(ref byte* at, char closing, int depth)
    {
        if (depth >= MaxDepth)
        {
            at = Broken(at);
            return false;
        }

        at = SkipSpace(at + 1);
        if (*at == closing)
        {
            at++;
            return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsDigit(byte character) => (uint)(character - '0') <= 9;

    private static bool IsHex(byte character) => char.IsAsciiHexDigit((char)character);

    private static byte* SkipExponent(byte* at)
    {
        at += *at is (byte)'+' or (byte)'-' ? 1 : 0;
        return IsDigit(*at) ? PlainNumbers.SkipDigits(at) : Broken(at);
    }

    private static byte* SkipOther(byte* at, int depth) => (char)*at switch
    {
        '{' => SkipObject(at, depth),
        '[' => SkipArray(at, depth),
        't' => SkipWord(at, "true"u8),
        'f' => SkipWord(at, "false"u8),
        _ => SkipWord(at, "null"u8),
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* SkipWord(byte* at, ReadOnlySpan<byte> word) =>
        new ReadOnlySpan<byte>(at, word.Length).SequenceEqual(word) ? at + word.Length : Broken(at);

    private static byte* SkipObject(byte* at, int depth)
    {
        for (var more = Opens(ref at, '}', depth); more; more = Continues(ref at, '}'))
        {
            at = SkipKey(at);
            at = at is null ? null : SkipValue(at, depth + 1);
        }

        return at;
    }

    private static byte* SkipArray(byte* at, int depth)
    {
        for (var more = Opens(ref at, ']', depth); more; more = Continues(ref at, ']'))
        {
            at = SkipValue(at, depth + 1);
        }

        return at;
    }
}
