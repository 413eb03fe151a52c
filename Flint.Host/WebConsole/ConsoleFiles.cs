using Microsoft.AspNetCore.Http;

namespace Flint.Host.WebConsole;

/// <summary>Serves the console's page and its files from this assembly. They hold no data, so they need no token.</summary>
internal static class ConsoleFiles
{
    // Only the console's own files may load, and no script may turn a string into markup.
    private const string Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private const string Folder = "/console/";

    /// <summary>The resources by the path that serves them. A build on Windows names folders with backslashes.</summary>
    private static readonly Dictionary<string, string> Resources = typeof(ConsoleFiles).Assembly.GetManifestResourceNames()
        .Where(name => name.StartsWith(Folder, StringComparison.Ordinal))
        .ToDictionary(name => name == $"{Folder}index.html" ? "/" : name.Replace('\\', '/'));

    public static bool Has(PathString path) => Resources.ContainsKey(path.Value ?? "");

    public static async Task ServeAsync(HttpContext context, CancellationToken ct)
    {
        var name = Resources[context.Request.Path.Value!];
        await using var content = typeof(ConsoleFiles).Assembly.GetManifestResourceStream(name)!;
        context.Response.Headers.ContentSecurityPolicy = Policy;
        context.Response.ContentLength = content.Length;
        context.Response.ContentType = Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".js" => "text/javascript; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "application/octet-stream",
        };
        await content.CopyToAsync(context.Response.Body, ct);
    }
}
