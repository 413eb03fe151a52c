using static Microsoft.Playwright.Assertions;

namespace Flint.Tests.WebConsole;

[Collection(nameof(ServedConsole))]
public sealed class CatalogPageTests(ServedConsole console)
{
    [SkippableFact]
    public async Task Tables_of_files_and_of_a_cluster_show_their_columns_and_partition_bounds()
    {
        await using var tab = await console.NewTabAsync();
        console.Workspace.Write("sales/day=2024-05-01/1.json", """{"id": 3}""");
        console.Workspace.Write("sales/day=2024-05-09/1.json", """{"id": 41}""");
        await console.SqlAsync(
            "CREATE TABLE sales (id BIGINT, day DATE) USING json PARTITIONED BY (day) LOCATION '{dir}/sales'",
            "CREATE TABLE copied (id BIGINT) USING opensearch OPTIONS (resource 'sales-2024')",
            "INSERT INTO copied SELECT id FROM sales",
            """
            CREATE CATALOG cluster WITH (type = 'opensearch',
                'catalog.default.scan.partition.column.name' = 'id', 'catalog.default.scan.partition.size' = '1')
            """);

        await tab.OpenAsync("catalog");
        await tab.UseByKeyboardAsync(tab.Link("sales"));
        await Expect(tab.Cells("Columns")).ToHaveTextAsync(["id", "bigint", "day", "date"]);
        await tab.UseByKeyboardAsync(tab.Button("Find bounds"));
        await Expect(tab.Cells("Partition bounds")).ToHaveTextAsync(["day", "2024-05-01", "2024-05-09"]);

        await tab.UseByKeyboardAsync(tab.Page.Locator("summary", new() { HasText = "cluster" }));
        await tab.UseByKeyboardAsync(tab.Link("sales-2024"));
        await Expect(tab.Page.Locator("dd")).ToHaveTextAsync(["id", "2", "3", "41"]);
        await tab.CheckAccessibilityAsync();

        await tab.UseByKeyboardAsync(tab.Button("Query"));
        await tab.ShowsAsync("2 rows in");
    }
}
