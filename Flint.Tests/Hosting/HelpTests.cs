using System.CommandLine;
using System.CommandLine.Parsing;
using Flint.Host.Commands;
using Flint.Host.Hosting;

namespace Flint.Tests.Hosting;

public sealed class HelpTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Fact]
    public async Task Every_command_has_examples_that_parse()
    {
        var root = FlintCommandLine.Define(new Terminal(TextReader.Null, TextWriter.Null, TextWriter.Null));
        foreach (var name in WithSubcommands(root).Select(CommandHelp.NameOf))
        {
            var help = (await _workspace.RunAsync([.. name.Split(' ').Skip(1), "--help"])).Success();

            var examples = help.Split("Examples:")[1].Split('\n', StringSplitOptions.TrimEntries)[1..^1];
            Assert.NotEmpty(examples);
            Assert.All(examples, example => Assert.StartsWith(name, example));
            Assert.All(
                examples, example => Assert.Empty(root.Parse([.. CommandLineParser.SplitCommandLine(example).Skip(1)]).Errors));
        }
    }

    [Fact]
    public async Task A_mistyped_option_is_not_buried_under_the_help()
    {
        var outcome = await _workspace.RunAsync("run", "--onec");

        Assert.Contains("'flint run --help'", outcome.Error);
        Assert.DoesNotContain("Usage", outcome.Error);
    }

    [Fact]
    public async Task Help_is_also_a_word_before_a_command()
    {
        var output = new StringWriter();

        Assert.Equal(0, await FlintCommandLine.RunAsync(["help", "run"], new Terminal(TextReader.Null, output, TextWriter.Null)));
        Assert.Contains("--once", output.ToString());
    }

    private static IEnumerable<Command> WithSubcommands(Command command) =>
        command.Subcommands.SelectMany(WithSubcommands).Prepend(command);
}
