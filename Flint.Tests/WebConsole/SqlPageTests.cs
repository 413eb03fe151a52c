using Microsoft.Playwright;
using static Microsoft.Playwright.Assertions;

namespace Flint.Tests.WebConsole;

[Collection(nameof(ServedConsole))]
public sealed class SqlPageTests(ServedConsole console)
{
    [SkippableFact]
    public async Task Values_are_shown_exactly_and_as_text()
    {
        await using var tab = await OpenAsync();

        await RunAsync(tab, """
            CREATE TEMPORARY VIEW `a;b` AS SELECT 9223372036854775807 AS `<i>rows</i>`; -- not; a statement
            SELECT *, 12345678901234567890.1234567890BD, array(9007199254740993, NULL), named_struct('2', 1.50, '1', '],'),
                   '<script>alert("\\");</script>', NULL, 'null' /* nor /* is */ ; this */ FROM `a;b`;
            """);

        await Expect(tab.Cells("Rows")).ToHaveTextAsync(
        [
            "9223372036854775807", "12345678901234567890.1234567890", "[9007199254740993,null]", """{"2":1.50,"1":"],"}""",
            """<script>alert("\");</script>""", "NULL", "null",
        ]);
        await tab.ShowsAsync("<i>rows</i>");
    }

    [SkippableFact]
    public async Task An_error_is_marked_where_it_is_in_the_editor()
    {
        await using var tab = await OpenAsync();

        await RunAsync(tab, "SELECT 1;\n  SELECT '😀', nosuch\nFROM range(1); SELECT 2");
        await Expect(tab.Page.Locator("mark")).ToHaveTextAsync("nosuch");
        await tab.ShowsAsync("Line 2, column 16");
        await tab.ShowsAsync("with 1 statement done");
        await tab.CheckAccessibilityAsync();

        await tab.Page.Keyboard.TypeAsync("id AS ");
        await Expect(tab.Page.Locator("mark")).ToHaveCountAsync(0);
        await tab.Page.Keyboard.PressAsync("Control+Enter");
        await Expect(tab.Cells("Rows")).ToHaveTextAsync(["2"]);

        await RunAsync(tab, "SELECT (1");
        await tab.ShowsAsync("Line 1, column 10");
        await Expect(tab.Page.Locator("mark")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task A_statement_is_cancelled_and_the_next_is_paged_and_charted()
    {
        await using var tab = await OpenAsync();
        await RunAsync(tab, "SELECT sum(a.id * b.id % 7) FROM range(3000000) a CROSS JOIN range(3000000) b");
        await tab.ShowsAsync("Running…");
        await tab.Page.Keyboard.PressAsync("Escape");
        await tab.ShowsAsync("Cancelled after");

        await RunAsync(tab, """
            SELECT timestamp_seconds(60 * (id DIV 2)) AS at, if(id % 2 = 0, '<b>even', 'odd') AS kind, id
            FROM range(250) ORDER BY id
            """);
        await tab.UseByKeyboardAsync(tab.Button("Next"));
        await tab.ShowsAsync("201–250 of 250");
        await Expect(tab.Cells("Rows").Last).ToHaveTextAsync("249");

        await tab.Button("Chart").ClickAsync();
        var chart = tab.Page.GetByRole(AriaRole.Img, new() { Name = "The result over time" });
        await Expect(chart.Locator("path")).ToHaveCountAsync(2);
        await chart.PressAsync("ArrowLeft");
        await Expect(tab.Page.Locator(".legend > *")).ToHaveTextAsync(["1970-01-01 02:03:00 UTC", "<b>even 246", "odd 247"]);
    }

    [SkippableFact]
    public async Task A_chart_of_counts_has_a_line_for_each_of_the_largest_groups_and_none_across_a_gap()
    {
        await using var tab = await OpenAsync();
        await RunAsync(tab, """
            SELECT timestamp_seconds(60 * minute.id) AS at, 500 + code.id AS status, code.id AS n
            FROM range(6) minute CROSS JOIN range(10) code WHERE minute.id IN (0, 1, 5)
            """);

        await tab.Button("Chart").ClickAsync();

        await tab.ShowsAsync("These are the largest 8 of 10 series.");
        await Expect(tab.Page.Locator(".legend .key")).ToHaveTextAsync(Enumerable.Range(2, 8).Select(n => $"{500 + n} {n}"));
        await Expect(tab.Page.Locator(".plot .lone")).ToHaveCountAsync(8);
        Assert.Matches("^M[^ML]+L[^ML]+M[^ML]+$", await tab.Page.Locator(".plot .line").First.GetAttributeAsync("d"));
    }

    private static async Task RunAsync(Tab tab, string sql)
    {
        await tab.Page.GetByRole(AriaRole.Textbox, new() { Name = "SQL" }).FillAsync(sql);
        await Expect(tab.Button("Run")).ToBeEnabledAsync();
        await tab.Page.Keyboard.PressAsync("Control+Enter");
    }

    private async Task<Tab> OpenAsync()
    {
        var tab = await console.NewTabAsync();
        await tab.OpenAsync("sql");
        return tab;
    }
}
