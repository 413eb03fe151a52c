using System.Text.RegularExpressions;
using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Flint.Tests.WebConsole;

[Collection(nameof(ServedConsole))]
public sealed class IndexPageTests(ServedConsole console)
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [SkippableFact]
    public async Task A_view_is_watched_paused_resumed_and_dropped_by_keyboard_alone()
    {
        await using var tab = await console.NewTabAsync();
        console.Workspace.Write("visits/1.json", $$"""
            {"time": "2024-05-01 10:04:10"}
            {"time": "2024-05-01 10:05:10"}
            {{Markup}}
            {"time": "2024-05-01 10:07:00"}

            """);
        await console.SqlAsync("CREATE TABLE visits (time TIMESTAMP) USING json LOCATION '{dir}/visits'", """
            CREATE MATERIALIZED VIEW minutes AS SELECT window.start, count(*) FROM visits GROUP BY TUMBLE(time, '1 minute')
            WITH (auto_refresh = true, watermark_delay = '150 seconds')
            """);

        await tab.OpenAsync("");
        await tab.ShowsAsync("3 windows wait for the watermark, now 10:04:30");
        await Expect(tab.Page.Locator("tr[data-key$=minutes] .warn.aside")).ToHaveTextAsync("1 notice");
        await tab.UseByKeyboardAsync(tab.Button("Pause minutes"));
        await Expect(tab.Button("Resume minutes")).ToBeFocusedAsync();
        await tab.ShowsAsync("Paused at");
        await tab.ShowsAsync((await console.StatusAsync("minutes")).GetProperty("activity").GetString());
        await tab.CheckAccessibilityAsync();

        await tab.UseByKeyboardAsync(tab.Link("minutes"));
        await Expect(tab.Cells("Dead letters").Last).ToHaveTextAsync(Markup);
        await tab.ShowsAsync("1.json at byte 64");
        await tab.ShowsAsync("SELECT window.start, count(*) FROM visits");
        await Expect(tab.Cells("Recent batches").Nth(3)).ToHaveTextAsync("4");
        await tab.CheckAccessibilityAsync();
        console.Workspace.Write("visits/2.json", """{"time": "2024-05-01 11:00:00"}""" + "\n");
        await tab.UseByKeyboardAsync(tab.Button("Resume minutes"));
        await tab.ShowsAsync("1 window waits for the watermark, now 10:57:30");

        await tab.UseByKeyboardAsync(tab.Button("Drop minutes"));
        await Expect(tab.Button("Cancel")).ToBeFocusedAsync();
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Button("Drop minutes")).ToBeFocusedAsync();
        Assert.Equal("refreshing", (await console.StatusAsync("minutes")).GetProperty("state").GetString());
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.UseByKeyboardAsync(tab.Button("Drop"));
        await tab.ShowsAsync("Dropped, and keeps its data");
        await Expect(tab.Button("Vacuum minutes")).ToBeFocusedAsync();
        await tab.UseByKeyboardAsync(tab.Button("Vacuum minutes"));
        await tab.UseByKeyboardAsync(tab.Button("Vacuum"));
        await tab.ShowsAsync("Removed the view “minutes”.");
        await Expect(tab.Page).ToHaveURLAsync(new Regex("#/indexes$"));
    }

    [SkippableFact]
    public async Task An_index_with_markup_in_its_name_is_refreshed_and_shows_its_error_as_text()
    {
        await using var tab = await console.NewTabAsync();
        const string Name = "<b>a/b%2F#?.</b>";
        var file = console.Workspace.Write("odd/1.json", string.Concat(Enumerable.Repeat($"{Markup}\n", 1000)));
        await console.SqlAsync(
            "CREATE TABLE odd (n INT) USING json LOCATION '{dir}/odd'", $"CREATE INDEX `{Name}` ON odd (n)");

        await tab.OpenAsync("indexes");
        await tab.Link(Name).ClickAsync();
        await tab.ShowsAsync("Recent batches");
        await tab.ShowsAsync("Empty until its first REFRESH");
        await tab.Button($"Refresh {Name}").ClickAsync();
        await tab.ShowsAsync($"Refresh of the covering index “{Name}” failed.");
        await tab.ShowsAsync("Last error");

        await File.WriteAllTextAsync(file, """{"n": 1}""");
        await tab.Button($"Refresh {Name}").ClickAsync();
        await tab.ShowsAsync("Holds its input as of");
        await Expect(tab.Page.Locator("main img, h1 b")).ToHaveCountAsync(0);
    }

    [SkippableFact]
    public async Task A_failed_job_gives_its_reason_in_a_sentence_and_its_error_apart_and_is_recovered()
    {
        await using var tab = await console.NewTabAsync();
        var file = console.Workspace.Write("junk/1.json", string.Concat(Enumerable.Repeat("junk\n", 1000)));
        await console.SqlAsync(
            "CREATE TABLE junk (n INT) USING json LOCATION '{dir}/junk'",
            "CREATE MATERIALIZED VIEW stopped AS SELECT n FROM junk WITH (auto_refresh = true)");

        await tab.OpenAsync("indexes/flint_spark_catalog_default_stopped");

        await Expect(tab.Page.Locator(".callout.bad > div")).ToHaveTextAsync(
            [new Regex("^Stopped by an error.* goes on.$"), new Regex("^1000 of 1000 rows")]);

        await File.WriteAllTextAsync(file, """{"n": 1}""" + "\n");
        await tab.Button("Recover stopped").ClickAsync();
        await Expect(tab.Button("Pause stopped")).ToBeVisibleAsync();
        await tab.Button("Full refresh stopped").ClickAsync();
        await tab.Button("Full refresh").ClickAsync();
        await tab.ShowsAsync("Rebuilt the view “stopped”.");
    }

    [SkippableFact]
    public async Task A_chosen_theme_overrides_the_systems_and_is_remembered()
    {
        await using var tab = await console.NewTabAsync();
        Task<string> BackgroundAsync() => tab.Page.EvaluateAsync<string>("getComputedStyle(document.body).backgroundColor");
        await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await tab.OpenAsync("sql");
        var dark = await BackgroundAsync();
        await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Light });
        Assert.NotEqual(dark, await BackgroundAsync());

        await tab.Page.GetByLabel("Theme").SelectOptionAsync("dark");
        await tab.Page.ReloadAsync();

        Assert.Equal(dark, await BackgroundAsync());
        await tab.Page.GetByLabel("Theme").SelectOptionAsync("system");
    }

    [SkippableFact]
    public async Task The_console_asks_for_the_token_and_says_when_the_service_is_away()
    {
        await using var tab = await console.NewTabAsync(signedIn: false);
        await tab.OpenAsync("indexes");
        await tab.Page.GetByLabel("Token").FillAsync("wrong");
        await tab.Page.Keyboard.PressAsync("Enter");
        await tab.ShowsAsync("The service refused that token.");
        await tab.Page.GetByLabel("Token").FillAsync(ServedConsole.Token);
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab.Page.Locator("main .panel")).ToBeVisibleAsync();

        console.Proxy.IsCutOff = true;
        try
        {
            await tab.ShowsAsync("The service does not answer.");
        }
        finally
        {
            console.Proxy.IsCutOff = false;
        }

        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToBeEmptyAsync();
        await tab.Button("Sign out").ClickAsync();
        await Expect(tab.Page.GetByLabel("Token")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task Between_commits_the_chart_shows_no_throughput_and_a_lag_that_grows()
    {
        await using var tab = await console.NewTabAsync();
        await tab.OpenAsync("sql");

        var points = await tab.Page.EvaluateAsync<string[]>("""
            async () => {
              const { seriesOf } = await import('./console/indexes/timeline.js');
              const at = second => `2024-05-01T10:00:${second}.000000Z`;
              const steps = [{ at: at(10), rows: 50, lagSeconds: 1 }, { at: at(30), rows: 500, lagSeconds: 12 }];
              const series = seriesOf({ name: 'v', lagSeconds: 7 }, { now: at(46), stepSeconds: 5, indexes: { v: steps } });
              return [series.rows, series.lag].map(line => line.map(point => point.value ?? '-').join(' '));
            }
            """);

        Assert.Equal(["- - - - - 10 0 0 0 100 0 0", "- - - - - 1 0 2 7 12 0 1 7"], points);
    }
}
