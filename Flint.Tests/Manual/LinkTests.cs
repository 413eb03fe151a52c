namespace Flint.Tests.Manual;

public sealed class LinkTests
{
    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist() => Assert.Empty(
        from path in ManualPage.Paths
        from link in new ManualPage(path).Links
        where !link.Contains("://") && !Exists(path, link)
        select $"{path}: {link}");

    [Fact]
    public void The_readme_links_to_every_page() =>
        Assert.Empty(Repository.Files("docs", "*.md").Except(new ManualPage("README.md").Links));

    private static bool Exists(string page, string link)
    {
        var parts = link.Split('#');
        var target = Repository.PathOf(parts[0].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page), parts[0]));
        return Path.Exists(target) && (parts.Length == 1 || new ManualPage(target).Anchors.Contains(parts[1]));
    }
}
