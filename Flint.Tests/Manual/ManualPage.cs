using System.Text.RegularExpressions;
using Markdig;
using Markdig.Extensions.AutoIdentifiers;
using Markdig.Renderers.Html;
using Markdig.Syntax;
using Markdig.Syntax.Inlines;

namespace Flint.Tests.Manual;

/// <summary>A fenced block of the manual.</summary>
/// <param name="Output">The block of the language <c>output</c> that follows it, if any.</param>
/// <param name="NotRunBecause">The reason in the comment <c>not run: …</c> above it, if any.</param>
internal sealed record Example(int Line, string Language, string Text, string Output = null, string NotRunBecause = null);

/// <summary>A Markdown file, read as GitHub reads it.</summary>
internal sealed class ManualPage(string path, string markdown)
{
    private static readonly MarkdownPipeline GitHub =
        new MarkdownPipelineBuilder().UsePipeTables().UseAutoIdentifiers(AutoIdentifierOptions.GitHub).Build();

    private readonly MarkdownDocument _document = Markdown.Parse(markdown, GitHub);

    public ManualPage(string path)
        : this(path, Repository.Read(path))
    {
    }

    public static IEnumerable<string> Paths => ["README.md", .. Repository.Files("docs", "*.md")];

    public string Path => path;

    public IEnumerable<string> Links => _document.Descendants<LinkInline>().Select(link => link.Url);

    public IEnumerable<string> Anchors => _document.Descendants<HeadingBlock>().Select(heading => heading.GetAttributes().Id);

    public IReadOnlyList<Example> Examples()
    {
        var examples = new List<Example>();
        foreach (var block in _document.Descendants<FencedCodeBlock>())
        {
            var text = block.Lines.ToString();
            if (block.Info == "output" && examples is [.., { Output: null, Language: "sql" or "sh" or "csharp" } printer])
            {
                examples[^1] = printer with { Output = text };
            }
            else
            {
                examples.Add(new Example(block.Line + 1, block.Info, text, NotRunBecause: ReasonAbove(block)));
            }
        }

        return examples;
    }

    private static string ReasonAbove(Block block) =>
        block.Parent.TakeWhile(sibling => sibling != block).LastOrDefault() is HtmlBlock comment
        && Regex.Match(comment.Lines.ToString(), @"<!-- not run: (\S.*) -->") is { Success: true } mark
            ? mark.Groups[1].Value
            : null;
}
