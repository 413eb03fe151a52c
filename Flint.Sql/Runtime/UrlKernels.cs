using System.Net;
using System.Text;
using Flint.Sql.Runtime.Regexes;

namespace Flint.Sql.Runtime;

internal static class UrlKernels
{
    /// <summary>As in Spark, a query's key is a regular expression.</summary>
    public static JavaRegex KeyFinder(string key) => JavaRegex.Compile($"(&|^){key}=([^&]*)");

    public static void Part(KernelRow row)
    {
        var url = row.Bytes(0);
        var parts = UrlParts.Of(url);
        var name = row.Compiled(1, written => written);
        var part = name switch
        {
            "PROTOCOL" => parts.Scheme,
            "HOST" => parts.Host,
            "PATH" => parts.Path,
            "QUERY" => parts.Query,
            "REF" => parts.Fragment,
            "FILE" => parts.File,
            "AUTHORITY" => parts.Authority,
            "USERINFO" => parts.User,
            _ => null,
        };
        if (part is { } range && row.Count == 2)
        {
            row.Return(url[range]);
        }
        else if (part is { } query && name == "QUERY")
        {
            var match = row.Compiled(2, KeyFinder).First(Encoding.UTF8.GetString(url[query]));
            row.Return(match.Groups[2] is { Success: true } value ? value.Value : null);
        }
    }

    [CanFail]
    public static void Decode(KernelRow row) => row.Return(Decoded(row.Bytes(0)) ?? throw KernelRow.Failure(
        "CANNOT_DECODE_URL",
        $"{KernelRow.Quote(row.Text(0))} has a % without two hexadecimal digits. try_url_decode gives NULL for it."));

    public static void TryDecode(KernelRow row) => row.Return(Decoded(row.Bytes(0)));

    public static void Encode(KernelRow row) =>
        row.Return(WebUtility.UrlEncode(row.Text(0)).Replace("!", "%21").Replace("(", "%28").Replace(")", "%29"));

    private static string? Decoded(ReadOnlySpan<byte> text)
    {
        for (var rest = text; rest.IndexOf((byte)'%') is >= 0 and var escape; rest = rest[(escape + 1)..])
        {
            if (!UrlParts.StartsWithEscape(rest[escape..]))
            {
                return null;
            }
        }

        return WebUtility.UrlDecode(Encoding.UTF8.GetString(text));
    }
}
