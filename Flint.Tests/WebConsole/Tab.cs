using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Flint.Tests.Hosting;
using Microsoft.Playwright;

namespace Flint.Tests.WebConsole;

/// <summary>A browser tab. Closing it fails the test if a script threw, broke the policy or asked another address.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private const int MostTabStops = 60;

    private readonly ConcurrentQueue<string> _faults = new();
    private readonly string _url;

    public Tab(IPage page, string url)
    {
        (Page, _url) = (page, url);
        page.SetDefaultTimeout((float)Patiently.Limit.TotalMilliseconds);
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Request += (_, request) => NoteIf(!request.Url.StartsWith(url, StringComparison.Ordinal), request.Url);

        // Chromium also logs every refusal by the API, which tests provoke.
        page.Console += (_, message) => NoteIf(message.Type == "error" && !message.Text.Contains("status of"), message.Text);
    }

    public IPage Page { get; }

    public Task OpenAsync(string place) => Page.GotoAsync($"{_url}#/{place}");

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    public ILocator Cells(string table) =>
        Page.GetByRole(AriaRole.Group, new() { Name = table, Exact = true }).GetByRole(AriaRole.Cell);

    public Task ShowsAsync(string text) => Assertions.Expect(Page.Locator("body")).ToContainTextAsync(text, new()
    {
        UseInnerText = true,
    });

    /// <summary>Reaches a control with the Tab key alone, and presses Enter on it.</summary>
    public async Task UseByKeyboardAsync(ILocator control)
    {
        for (var stops = 0; !await control.EvaluateAsync<bool>("control => control === document.activeElement"); stops++)
        {
            Assert.True(stops < MostTabStops, $"Tab does not reach {control}.");
            await Page.Keyboard.PressAsync("Tab");
        }

        await Page.Keyboard.PressAsync("Enter");
    }

    /// <summary>What is shown passes axe's rules, contrast among them: light and wide, then dark and narrow.</summary>
    public async Task CheckAccessibilityAsync()
    {
        foreach (var (scheme, width) in new[] { (ColorScheme.Light, 1280), (ColorScheme.Dark, 360) })
        {
            await Page.EmulateMediaAsync(new() { ColorScheme = scheme });
            await Page.SetViewportSizeAsync(width, 800);
            var found = (await Page.RunAxe()).Violations
                .SelectMany(violation => violation.Nodes.Select(node => $"{scheme}, {violation.Id}: {node.Html}"));
            Assert.True(!found.Any(), string.Join('\n', found));
            Assert.Equal(width, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.True(_faults.IsEmpty, string.Join('\n', _faults));
    }

    private void NoteIf(bool isFault, string text)
    {
        if (isFault)
        {
            _faults.Enqueue(text);
        }
    }
}
