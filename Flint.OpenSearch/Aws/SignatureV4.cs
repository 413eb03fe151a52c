using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Amazon.Runtime;

namespace Flint.OpenSearch.Aws;

/// <summary>AWS Signature Version 4. The SDK signs only its own requests.</summary>
internal sealed class SignatureV4(string region, string service)
{
    private const string Algorithm = "AWS4-HMAC-SHA256";

    /// <param name="body">As it is sent, so after any compression.</param>
    public void Sign(HttpRequestMessage request, ReadOnlySpan<byte> body, ImmutableCredentials keys, DateTimeOffset now)
    {
        // The query is sent in its canonical form, so that the server has no other way to read it.
        var url = request.RequestUri!;
        var query = CanonicalQuery(url.Query.TrimStart('?'));
        request.RequestUri = new Uri(url.GetLeftPart(UriPartial.Path) + (query.Length == 0 ? "" : "?" + query));

        var time = now.UtcDateTime.ToString("yyyyMMdd'T'HHmmss'Z'", CultureInfo.InvariantCulture);
        var bodyHash = Hash(body);
        List<(string Name, string Value)> headers =
            [("host", url.Authority), ("x-amz-content-sha256", bodyHash), ("x-amz-date", time)];
        if (keys.UseToken)
        {
            headers.Add(("x-amz-security-token", keys.Token));
        }

        var signedNames = string.Join(';', headers.Select(header => header.Name));
        var canonicalRequest = string.Join(
            '\n',
            request.Method.Method,
            string.Join('/', url.AbsolutePath.Split('/').Select(Uri.EscapeDataString)),
            query,
            string.Concat(headers.Select(header => $"{header.Name}:{header.Value}\n")),
            signedNames,
            bodyHash);

        string[] scope = [time[..8], region, service, "aws4_request"];
        var signed = string.Join('\n', Algorithm, time, string.Join('/', scope), Hash(Encoding.UTF8.GetBytes(canonicalRequest)));
        var signature = scope.Append(signed).Aggregate(
            Encoding.UTF8.GetBytes("AWS4" + keys.SecretKey),
            (key, text) => HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text)));

        headers.Add(("Authorization", $"{Algorithm} Credential={keys.AccessKey}/{string.Join('/', scope)}, "
            + $"SignedHeaders={signedNames}, Signature={Convert.ToHexStringLower(signature)}"));
        headers.ForEach(header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
    }

    private static string CanonicalQuery(string query) => string.Join('&', query
        .Split('&', StringSplitOptions.RemoveEmptyEntries)
        .Select(parameter => parameter.Split('=', 2))
        .Select(parts => (Name: Recode(parts[0]), Value: parts.Length == 2 ? Recode(parts[1]) : ""))
        .OrderBy(parameter => parameter.Name, StringComparer.Ordinal)
        .ThenBy(parameter => parameter.Value, StringComparer.Ordinal)
        .Select(parameter => $"{parameter.Name}={parameter.Value}"));

    private static string Recode(string text) => Uri.EscapeDataString(Uri.UnescapeDataString(text));

    private static string Hash(ReadOnlySpan<byte> bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));
}
