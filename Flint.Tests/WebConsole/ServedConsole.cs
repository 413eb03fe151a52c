using System.Net.Http.Json;
using System.Reflection;
using System.Text.Json;
using Flint.Tests.Hosting;
using Microsoft.Playwright;

namespace Flint.Tests.WebConsole;

/// <summary>Chromium, and a service that needs a token and stands behind a path prefix.</summary>
[CollectionDefinition(nameof(ServedConsole))]
public sealed class ServedConsole : IAsyncLifetime, ICollectionFixture<ServedConsole>
{
    public const string Token = "open-sesame";

    private static readonly string[] BrowserNames = ["chromium", "chromium-browser", "google-chrome"];

    private static readonly string[] OffTheNetwork =
    [
        "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
        "--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];

    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false })
    {
        DefaultRequestHeaders = { Authorization = new("Bearer", Token) },
    };

    private RunningService _service;
    private IPlaywright _playwright;
    private IBrowser _browser;
    private string _url;

    internal Workspace Workspace { get; } = new();

    internal PrefixProxy Proxy { get; private set; }

    public async Task InitializeAsync()
    {
        if (FindChromium() is not { } chromium)
        {
            return;
        }

        Workspace.Variables["FLINT_TOKEN"] = Token;
        _service = Workspace.Serve("--config", Workspace.Write("flint.conf", """flint.files.allowed-roots = ["."]"""));
        _url = await _service.UrlAsync();
        Proxy = await PrefixProxy.StartAsync(_url);

        // The driver is over 100 MB, so it runs from its package and is not copied by every build.
        var package = typeof(ServedConsole).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Single(attribute => attribute.Key == "PlaywrightPackage");
        Environment.SetEnvironmentVariable("PLAYWRIGHT_DRIVER_SEARCH_PATH", package.Value);
        Assertions.SetDefaultExpectTimeout((float)Patiently.Limit.TotalMilliseconds);
        _playwright = await Playwright.CreateAsync();
        _browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium, Args = OffTheNetwork });
    }

    /// <summary>Skips the test if there is no browser.</summary>
    internal async Task<Tab> NewTabAsync(bool signedIn = true)
    {
        Skip.If(_browser is null, "No browser: install chromium, or name one in FLINT_TEST_CHROMIUM.");
        var page = await _browser.NewPageAsync(new() { TimezoneId = "Asia/Kolkata" });
        if (signedIn)
        {
            await page.AddInitScriptAsync($"sessionStorage.setItem('flint.token', '{Token}')");
        }

        return new Tab(page, Proxy.Url);
    }

    /// <summary>In SQL, <c>{dir}</c> stands for the workspace.</summary>
    internal async Task SqlAsync(params string[] statements)
    {
        foreach (var statement in statements)
        {
            var request = new { sql = statement.Replace("{dir}", Workspace.Root) };
            using var reply = await Http.PostAsJsonAsync($"{_url}/v1/sql", request);
            Assert.True(reply.IsSuccessStatusCode, await reply.Content.ReadAsStringAsync());
        }
    }

    internal Task<JsonElement> StatusAsync(string view) =>
        Http.GetFromJsonAsync<JsonElement>($"{_url}/v1/indexes/flint_spark_catalog_default_{view}");

    public async Task DisposeAsync()
    {
        if (_browser is not null)
        {
            await _browser.DisposeAsync();
            _playwright.Dispose();
            await Proxy.DisposeAsync();
            await _service.DisposeAsync();
        }

        Workspace.Dispose();
    }

    private static string? FindChromium() => Environment.GetEnvironmentVariable("FLINT_TEST_CHROMIUM")
        ?? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            .SelectMany(folder => BrowserNames.Select(name => Path.Combine(folder, name)))
            .FirstOrDefault(File.Exists);
}
