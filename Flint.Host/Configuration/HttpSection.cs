using System.Net;
using Flint.Host.Http;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads <c>flint.http</c>, and the folders that its callers may use.</summary>
internal static class HttpSection
{
    private const int LargestBody = 1 << 30;

    public static HttpOptions Read(Section flint, Func<string, string?> environment)
    {
        var http = flint["http"];
        var defaults = new HttpOptions();
        var options = new HttpOptions
        {
            Address = http.Get("host", Address, defaults.Address),
            Port = http.Get<int?>("port", setting => Whole(0, ushort.MaxValue)(setting), null),
            Token = http.Get("token", Token) ?? TokenFrom(environment),
            AllowedHosts = http.Get("allowed-hosts", List, defaults.AllowedHosts),
            AllowedRoots = flint.Get("files.allowed-roots", Locations, defaults.AllowedRoots),
            MaxRequestBytes = http.Get("max-request-size", Size(1024, LargestBody), defaults.MaxRequestBytes),
            MaxResultBytes = http.Get("max-result-size", Size(1024, LargestBody), defaults.MaxResultBytes),
            MaxQueries = http.Get("max-queries", Whole(1), defaults.MaxQueries),
            QueryTimeout = http.Get("query-timeout", Period, defaults.QueryTimeout),
        };
        if (options.Token is null && !IPAddress.IsLoopback(options.Address))
        {
            http.Report(http.Find("host")!,
                "lets other machines in, which needs a token. Set the environment variable FLINT_TOKEN, or flint.http.token.");
        }

        return options;
    }

    private static string? TokenFrom(Func<string, string?> environment)
    {
        const string Variable = "FLINT_TOKEN";
        var at = new Place("The environment");
        return environment(Variable) is { Length: > 0 } value ? Token(new Setting([Variable], at, at) { Text = value }) : null;
    }

    // Trimmed, because a token that comes from a file usually ends with a newline.
    private static string Token(Setting setting) =>
        Name(setting).Trim() is var token && !token.AsSpan().ContainsAnyExceptInRange('!', '~')
        ? token
        : throw setting.Wrong("must be printable ASCII without spaces, because it travels in a header.");

    private static IPAddress Address(Setting setting) => Text(setting) == "localhost"
        ? IPAddress.Loopback
        : IPAddress.TryParse(setting.Text, out var address)
            ? address
            : throw setting.Wrong($"must be an address of this machine, such as 127.0.0.1 or 0.0.0.0, not '{setting.Text}'.");
}
