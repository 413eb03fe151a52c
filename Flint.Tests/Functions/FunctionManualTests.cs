using System.Text;
using Flint.Sql.Aggregates;
using Flint.Sql.Functions;
using Flint.Sql.Planning.Binding;
using Flint.Tests.Manual;

namespace Flint.Tests.Functions;

/// <summary>The lists in docs/functions.md come from the registries. Run with FLINT_UPDATE_DOCS=1 to write them again.</summary>
public sealed class FunctionManualTests
{
    private const string Marker = "<!-- The rest is generated from the registries: run the tests with FLINT_UPDATE_DOCS=1. -->\n";

    private static IEnumerable<(string Title, IEnumerable<FunctionDoc> Functions)> Sections =>
    [
        .. FunctionRegistry.Groups.Select(group => (group.Title, group.Functions.SelectMany(function => function.Docs))),
        ("Aggregates", AggregateRegistry.Docs),
        ("Window functions", WindowFunctions.Docs),
        ("Functions that give rows", Generators.Docs),
        ("Time windows, grouping sets and files", RowFunctions.Docs),
    ];

    [Fact]
    public void The_manual_lists_every_function()
    {
        var path = Repository.PathOf("docs/functions.md");
        var manual = File.ReadAllText(path);
        var current = manual[..manual.IndexOf(Marker, StringComparison.Ordinal)] + Marker + Lists();
        if (Environment.GetEnvironmentVariable("FLINT_UPDATE_DOCS") == "1")
        {
            File.WriteAllText(path, current);
        }

        Assert.Equal(current, File.ReadAllText(path));
    }

    [Fact]
    public void No_name_is_defined_twice() => Assert.DoesNotContain(
        Sections.SelectMany(section => section.Functions).CountBy(function => function.Name), name => name.Value > 1);

    private static string Lists()
    {
        var text = new StringBuilder();
        foreach (var (title, functions) in Sections)
        {
            text.Append($"\n## {title}\n\n| Function | Gives |\n|---|---|\n");
            foreach (var alike in functions.GroupBy(function => function.Summary))
            {
                text.Append($"| {string.Join(", ", alike.Select(function => $"`{function.Usage}`"))} | {alike.Key} |\n");
            }
        }

        return text.ToString();
    }
}
