using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Flint.Sql.Runtime.Regexes;
using FsCheck.Xunit;

namespace Flint.Tests.Functions;

public sealed class RegexTests
{
    [Theory]
    [InlineData(@"[]a]", "a]b", "a ]")]
    [InlineData(@"[^a[b]]", "abc", "c")]
    [InlineData(@"(?i)[^a]", "aAb", "b")]
    [InlineData(@"(a(?i)b|c)C", "aBC CC cc", "aBC CC")]
    [InlineData(@"(?x) a [ b] # note", "ab a ", "ab")]
    [InlineData(@"\0101\cJ", "A\n", "A\n")]
    [InlineData(@"(a)\2?", "aa", "a a")]
    [InlineData(@"(a)\11", "aa1", "aa1")]
    [InlineData(@"(?m)\w$", "a\r\nb\u2028c", "a b c")]
    [InlineData(@"(?d)\w$", "a\r", "")]
    [InlineData(@"(?U)\w+", "é1", "é1")]
    [InlineData(@"[😀-😂]+\p{So}", "a😁😂😎", "😁😂😎")]
    [InlineData(@"\uD83D\uDE00{2}", "😀😀", "😀😀")]
    public void Patterns_have_Javas_meaning(string pattern, string text, string matches) =>
        Assert.Equal(matches, string.Join(' ', JavaRegex.Compile(pattern).All(text)));

    [Theory]
    [InlineData(@"(?i)+")]
    [InlineData(@"a**")]
    [InlineData(@"a{2,1}")]
    [InlineData(@"[b-a]")]
    [InlineData(@"\y")]
    [InlineData(@"a)")]
    [InlineData(@"(?<n>a)(?<n>b)")]
    public void What_Java_refuses_is_refused(string pattern) =>
        Assert.Equal("INVALID_REGEX", Assert.Throws<FlintException>(() => JavaRegex.Compile(pattern)).Code);

    [Fact]
    public void Deep_nesting_is_refused() =>
        Assert.Contains("nests deeper", Assert.Throws<FlintException>(() => JavaRegex.Compile(new('(', 100_000))).Message);

    [Fact]
    public void A_pattern_that_backtracks_without_end_is_answered_by_the_linear_engine() =>
        Assert.False(JavaRegex.Compile("^(a+)+$").IsMatch(new string('a', 60) + "!"));

    [Fact]
    public void A_pattern_that_only_backtracking_can_run_fails_its_row() =>
        Assert.Equal(
            "REGEX_TIMEOUT", Evaluation.FailureOf(@"x RLIKE '^(a+)+\\1$' FROM VALUES (repeat('a', 60) || '!') t(x)").Code);

    [Fact]
    public void LIKE_does_not_backtrack_over_every_wildcard() => Assert.Equal(
        "[false,false]",
        Evaluation.Of("x LIKE '%a%a%a%a%a%a%a%a_b', x LIKE '%a%a%a%a%a%a%a%b%' FROM VALUES (repeat('a', 2000)) t(x)"));

    [Property(Replay = "1,3", MaxTest = 200, EndSize = 7)]
    public void LIKE_agrees_with_the_same_regular_expression(byte[] textChoices, byte[] patternChoices)
    {
        (string Like, string Regex)[] pieces = [("a", "a"), ("é", "é"), ("%", ".*"), ("%", ".*"), ("_", "."), ("!%", "%")];
        var text = string.Concat(textChoices.Select(choice => "aé%"[choice % 3]));
        var chosen = patternChoices.Select(choice => pieces[choice % pieces.Length]).ToArray();
        var expected = Regex.IsMatch(text, $"^{string.Concat(chosen.Select(piece => piece.Regex))}$");
        var pattern = string.Concat(chosen.Select(piece => piece.Like));

        Assert.Equal(expected ? "[true]" : "[false]", Evaluation.Of($"'{text}' LIKE '{pattern}' ESCAPE '!'"));
    }

    [Property(Replay = "1,3", MaxTest = 2000, EndSize = 10)]
    public void Any_pattern_runs_or_is_refused_clearly(byte[] choices)
    {
        const string Symbols = @"ab1\\()[]{}?*+^$|&-,<>=!:.kpQEix#";
        var pattern = string.Concat(choices.Select(choice => Symbols[choice % Symbols.Length]));

        var failure = Record.Exception(() => JavaRegex.Compile(pattern).All("ab1\n"));

        Assert.True(failure is null or FlintException { Code: "INVALID_REGEX" }, $"{pattern}: {failure}");
    }

    [Theory]
    [InlineData(@"\[([^ ]+) ", "a [01/Mar:10 +0000]", "01/Mar:10")]
    [InlineData(@"^\d.=(\d+|-)""$", "1a=200\"", "200")]
    [InlineData(@"id=(\w*)", "none", "")]
    [InlineData(@"a+(b)", "aab", "-")]
    [InlineData(@"a(b)?", "a", "-")]
    [InlineData(@"a(b)|c", "c", "-")]
    [InlineData(@"a(.)", "aé", "-")]
    public void A_group_between_single_characters_is_found_by_its_margins(string pattern, string line, string found) =>
        Assert.Equal(found, JavaRegex.Compile(pattern).TryFindGroup(Encoding.UTF8.GetBytes(line), 1) is { } at ? line[at] : "-");

    [Property(Replay = "1,3", MaxTest = 5000, EndSize = 3)]
    public void The_shortcut_to_a_group_agrees_with_the_whole_search(byte[] before, byte[] inside, byte[] after, byte[][] words)
    {
        string[] pieces =
            ["a", "b", ".", @"\.", @"\w", @"\b", @"\\", "[ab]", "[)]", "*", "?", "|", "^", "$", " ", "#", @"\Q", "{2}"];
        string Spelled(byte[] choices) => string.Concat(choices.Select(choice => pieces[choice % pieces.Length]));
        var pattern = $"{Spelled(before)}({Spelled(inside)}){Spelled(after)}";
        var line = string.Concat(words.SelectMany(word => word).Select(choice => @"aab. \"[choice % 6]));
        if (Record.Exception(() => JavaRegex.Compile(pattern)) is not null)
        {
            return;
        }

        var regex = JavaRegex.Compile(pattern);
        foreach (var group in (int[])[0, 1])
        {
            var expected = regex.First(line).Groups[group].Value;
            Assert.Equal(expected, regex.TryFindGroup(Encoding.UTF8.GetBytes(line), group) is { } at ? line[at] : expected);
        }
    }
}
