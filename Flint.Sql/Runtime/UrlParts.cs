using System.Buffers;
using System.Text;

namespace Flint.Sql.Runtime;

/// <summary>Where the parts of a URL are, by the strict rules of Java's <c>URI</c>. A part that is absent is null.</summary>
internal struct UrlParts
{
    private const string LettersAndDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
    private const string Unreserved = LettersAndDigits + "_-!.~'()*";

    private static readonly SearchValues<byte> InScheme = Set(LettersAndDigits + "+-.");
    private static readonly SearchValues<byte> InLabel = Set(LettersAndDigits + "-");
    private static readonly SearchValues<byte> InUser = Set(Unreserved + ";:&=+$,");
    private static readonly SearchValues<byte> InAuthority = Set(Unreserved + ";:&=+$,@");
    private static readonly SearchValues<byte> InPath = Set(Unreserved + ";:&=+$,@/");
    private static readonly SearchValues<byte> InQuery = Set(Unreserved + ";:&=+$,@/?[]");

    public Range? Scheme { get; private set; }

    public Range? Authority { get; private set; }

    public Range? User { get; private set; }

    public Range? Host { get; private set; }

    public Range? Path { get; private set; }

    public Range? Query { get; private set; }

    public Range? Fragment { get; private set; }

    /// <summary>The path and the query.</summary>
    public readonly Range? File => Path is { } path ? path.Start..(Query ?? path).End : null;

    /// <summary>Text that is not a URL has no parts.</summary>
    public static UrlParts Of(ReadOnlySpan<byte> url)
    {
        var parts = default(UrlParts);
        return parts.Read(url) ? parts : default;
    }

    public static bool StartsWithEscape(ReadOnlySpan<byte> text) =>
        text is [(byte)'%', var high, var low, ..] && char.IsAsciiHexDigit((char)high) && char.IsAsciiHexDigit((char)low);

    private static SearchValues<byte> Set(string characters) => SearchValues.Create(Encoding.ASCII.GetBytes(characters));

    private static int EndAt(ReadOnlySpan<byte> url, int start, ReadOnlySpan<byte> stops) =>
        url[start..].IndexOfAny(stops) is >= 0 and var length ? start + length : url.Length;

    /// <summary>Besides the given characters, escapes and visible characters beyond ASCII are allowed.</summary>
    private static bool Allows(SearchValues<byte> characters, ReadOnlySpan<byte> text)
    {
        while (text.IndexOfAnyExcept(characters) is >= 0 and var other)
        {
            text = text[other..];
            Rune.DecodeFromUtf8(text, out var rune, out var length);
            if (!StartsWithEscape(text) && (rune.IsAscii || Rune.IsControl(rune) || Rune.IsSeparator(rune)))
            {
                return false;
            }

            text = text[length..];
        }

        return true;
    }

    private static bool IsHost(ReadOnlySpan<byte> host)
    {
        if (host is [(byte)'[', .. var address, (byte)']'])
        {
            return address.Contains((byte)':') && IpAddresses.TryParse(address, out _);
        }

        var name = host is [.. var withoutDot, (byte)'.'] ? withoutDot : host;
        foreach (var range in name.Split((byte)'.'))
        {
            if (name[range] is [] or [(byte)'-', ..] or [.., (byte)'-'] || name[range].ContainsAnyExcept(InLabel))
            {
                return false;
            }
        }

        var lastLabel = name.LastIndexOf((byte)'.') + 1;
        return lastLabel == 0 || char.IsAsciiLetter((char)name[lastLabel]) || IpAddresses.TryParse(host, out _);
    }

    private bool Read(ReadOnlySpan<byte> url)
    {
        if (url.IndexOf((byte)'#') is >= 0 and var hash)
        {
            Fragment = (hash + 1)..;
            if (!Allows(InQuery, url[(hash + 1)..]))
            {
                return false;
            }

            url = url[..hash];
        }

        var start = EndAt(url, 0, ":/?"u8);
        if (url[start..] is not [(byte)':', .. var rest])
        {
            return ReadHierarchy(url, 0);
        }

        Scheme = ..start;
        return char.IsAsciiLetter((char)url[0]) && !url[..start].ContainsAnyExcept(InScheme)
            && (rest.StartsWith((byte)'/') ? ReadHierarchy(url, start + 1) : !rest.IsEmpty && Allows(InQuery, rest));
    }

    private bool ReadHierarchy(ReadOnlySpan<byte> url, int start)
    {
        if (url[start..].StartsWith("//"u8))
        {
            var first = start + 2;
            start = EndAt(url, first, "/?"u8);
            Authority = start > first ? first..start : null;

            // An authority that is no user, host and port is still valid, but has none of those parts.
            var valid = start > first
                ? ReadServer(url[..start], first) || Allows(InAuthority, url[first..start])
                : start < url.Length || Fragment is not null;
            if (!valid)
            {
                return false;
            }
        }

        var end = EndAt(url, start, "?"u8);
        Path = start..end;
        Query = end < url.Length ? (end + 1)..url.Length : null;
        return Allows(InPath, url[start..end]) && Allows(InQuery, url[end..]);
    }

    private bool ReadServer(ReadOnlySpan<byte> url, int start)
    {
        var at = url[start..].IndexOf((byte)'@');
        var first = start + at + 1;
        var end = EndAt(url, url[first..].StartsWith((byte)'[') ? EndAt(url, first, "]"u8) : first, ":"u8);
        var port = url[Math.Min(end + 1, url.Length)..];
        var valid = (at < 0 || Allows(InUser, url.Slice(start, at)))
            && IsHost(url[first..end])
            && (port.IsEmpty || (!port.ContainsAnyExceptInRange((byte)'0', (byte)'9') && int.TryParse(port, out _)));
        User = valid && at >= 0 ? start..(start + at) : null;
        Host = valid ? first..end : null;
        return valid;
    }
}
