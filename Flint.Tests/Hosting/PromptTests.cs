using System.Text.RegularExpressions;
using Flint.Host.Hosting;
using Flint.Host.Shell.Prompt;

namespace Flint.Tests.Hosting;

/// <summary>Keys are written as they are typed, with <c>{Up}</c> for a named one and <c>^A</c> for Ctrl+A.</summary>
public sealed class PromptTests : IDisposable
{
    private readonly ScratchDirectory _home = new("test");
    private readonly Transcript _drawn = new();

    private string HistoryFile => Path.Combine(_home.Path, ".local", "state", "flint", "history");

    public void Dispose()
    {
        _home.Dispose();
        _drawn.Dispose();
    }

    [Theory]
    [InlineData("SELECT\r  'a;\rb';\r", "SELECT\n  'a;\nb';")]
    [InlineData("ELECT 1^AS^E;\r", "SELECT 1;")]
    [InlineData("SELECT one two^W^W3;\r", "SELECT 3;")]
    [InlineData("a😀e\u0301{Backspace}{LeftArrow}b{Delete};\r", "ab;")]
    [InlineData("abc\rde{UpArrow}X{DownArrow};\r", "abXc\nde;")]
    [InlineData("ab\rcd{LeftArrow}^K^U{Backspace};\r", "ab;")]
    [InlineData("first\rsecond^Cthird;\r", "", "third;")]
    [InlineData("exit\r", "exit")]
    [InlineData("SELECT 1\r", "SELECT 1\n")]
    [InlineData("a\r1;\rb;\r{UpArrow}{UpArrow}{UpArrow}\r", "a\n1;", "b;", "a\n1;")]
    [InlineData("a;\rdraft{UpArrow}{DownArrow};\r", "a;", "draft;")]
    [InlineData("one 1;\rtwo;\rone 2;\rONE^R^R\r", "one 1;", "two;", "one 2;", "one 1;")]
    public void Keys_edit_the_statement(string keys, params string[] statements) => Assert.Equal(statements, Type(keys));

    [Theory]
    [InlineData("CREATE CATALOG c WITH (password = 'swordfish');")]
    [InlineData("SET prompt_tokens.sessionToken 'swordfish';")]
    [InlineData("SET spark.datasource.flint.auth.password=swordfish;")]
    [InlineData("CREATE CATALOG c WITH ('net.http.auth.pass'\r'swordfish');")]
    [InlineData("CREATE CATALOG c WITH (url 'http://me:swordfish@localhost');")]
    public void The_next_run_has_the_history_but_no_password(string secret)
    {
        Assert.Contains("swordfish", Type($"SELECT\r\"é\";\r{secret}\r{{UpArrow}}\r")[^1]);

        Assert.Equal(["SELECT\n\"é\";"], Type("{UpArrow}\r"));
        Assert.DoesNotContain("swordfish", File.ReadAllText(HistoryFile));
        Assert.True(
            OperatingSystem.IsWindows() || File.GetUnixFileMode(HistoryFile) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
    }

    [Fact]
    public void A_column_that_counts_tokens_is_no_secret()
    {
        const string Query = "SELECT prompt_tokens, token_count FROM t WHERE tokens = 1;";
        Type($"{Query}\r");

        Assert.Equal([Query], Type("{UpArrow}\r"));
    }

    [Fact]
    public void A_damaged_history_keeps_its_good_lines_and_cannot_steer_the_terminal()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(HistoryFile));
        File.WriteAllLines(HistoryFile, ["\"\\u001b]0;x;\"", "12", "\"cut sho"]);

        Assert.Equal(["\e]0;x;"], Type("{UpArrow}\r"));
        Assert.DoesNotContain("\e]", _drawn.ToString());
    }

    [Fact]
    public void A_history_that_cannot_be_written_draws_one_warning()
    {
        Directory.CreateDirectory(HistoryFile);

        Assert.Equal(["a;", "b;"], Type("a;\rb;\r"));
        Assert.Single(Regex.Matches(_drawn.ToString(), "warning: The history is not kept"));
    }

    [Fact]
    public void Wide_characters_wrap_whole()
    {
        Type("東京東京東京東京;\r");

        Assert.StartsWith("flint> 東京東京東京\r\n東京;\r\n", _drawn.ToString());
    }

    private List<string> Type(string keys)
    {
        var terminal = new Terminal(TextReader.Null, TextWriter.Null, _drawn)
        {
            Environment = name => name == "HOME" ? _home.Path : null,
        };
        var editor = new StatementEditor(_drawn, new ScriptedScreen($"{keys}^D^D"), new History(terminal));
        var statements = new List<string>();
        while (editor.Read() is { } statement)
        {
            statements.Add(statement);
        }

        return statements;
    }
}
