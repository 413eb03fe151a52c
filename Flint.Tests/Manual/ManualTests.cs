using Xunit.Sdk;

namespace Flint.Tests.Manual;

/// <summary>docs/testing.md has the rules that examples follow.</summary>
public sealed class ManualTests
{
    public static TheoryData<string> PagesWithExamples =>
        [.. ManualPage.Paths.Where(path => new ManualPage(path).Examples().Count > 0)];

    [SkippableTheory]
    [MemberData(nameof(PagesWithExamples))]
    public Task The_examples_work(string page) => PageReader.FollowAsync(new ManualPage(page));

    [SkippableTheory]
    [InlineData("```\nSELECT 1\n```", "A block is sql")]
    [InlineData("```sql\nSELECT * FROM nowhere\n```", "nowhere")]
    [InlineData("<!-- not run: a reason -->\n```sql\nSELEC 1\n```", "SELEC")]
    [InlineData("```sh\nfalse\ntrue\n```", "Exit code 1")]
    [InlineData("```sh\necho 12\n```\n```output\n1\n```", "but prints")]
    [InlineData("```sh\necho https://example.com/\n```", "Nothing stands in for https://example.com")]
    [InlineData("<!-- not run: a reason -->\n```sh\nflint run --twice\n```", "--twice")]
    [InlineData("```hocon\nflint.htpp.port = 1\n```", "Unknown key")]
    [InlineData("```csharp\nflint.Explode();\n```", "Explode")]
    public async Task A_wrong_example_fails(string markdown, string message)
    {
        var fault = await Record.ExceptionAsync(() => PageReader.FollowAsync(new ManualPage("wrong.md", markdown)));

        Skip.If(fault is Xunit.SkipException, fault?.Message);
        Assert.Contains(message, Assert.IsType<XunitException>(fault).Message);
    }
}
