using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>Functions of a text and a regular expression.</summary>
internal static class RegexKernels
{
    public static void IsMatch(KernelRow row) => row.Return(RegexOf(row).IsMatch(row.Text(0)));

    public static void Count(KernelRow row) => row.Return(RegexOf(row).All(row.Text(0)).Count);

    public static void Position(KernelRow row) =>
        row.Return(RegexOf(row).First(row.Text(0)) is { Success: true } match ? match.Index + 1 : 0);

    public static void Extract(KernelRow row)
    {
        var (regex, group) = (RegexOf(row), row.Int(2));
        var line = row.Bytes(0);
        if (regex.TryFindGroup(line, group) is { } place)
        {
            row.Return(line[place]);
            return;
        }

        row.Return(regex.First(row.Text(0)) is { Success: true } match ? GroupOf(match, group).ValueSpan : "");
    }

    public static void ExtractAll(KernelRow row) =>
        row.ReturnList(RegexOf(row).All(row.Text(0)).ConvertAll(match => GroupOf(match, row.Int(2)).Value));

    public static void Replace(KernelRow row)
    {
        var (regex, text, skipped) = (RegexOf(row), row.Text(0), row.Int(3) - 1);
        var searched = text[Math.Min(skipped, text.Length)..];
        var matches = skipped == 0 || skipped < text.Length ? regex.All(searched) : [];
        if (matches.Count == 0)
        {
            row.Return(row.Bytes(0));
            return;
        }

        var replacement = row.Compiled(2, written => written);
        var result = new StringBuilder().Append(text, 0, skipped);
        var end = 0;
        foreach (var match in matches)
        {
            AppendReplacement(result.Append(searched, end, match.Index - end), replacement, regex, match);
            end = match.Index + match.Length;
        }

        row.Return(result.Append(searched.AsSpan(end)).ToString());
    }

    public static void Split(KernelRow row)
    {
        var text = row.Text(0);
        var limit = row.Int(2) > 0 ? row.Int(2) : int.MaxValue;
        if (row.Bytes(1).IsEmpty && text.Length > 0)
        {
            row.ReturnList([.. text.EnumerateRunes().Take(limit).Select(rune => rune.ToString())]);
            return;
        }

        // An empty match at the very start cuts nothing off.
        var parts = new List<string>();
        var end = 0;
        foreach (var match in RegexOf(row).All(text).Where(match => match.Index + match.Length > 0).Take(limit - 1))
        {
            parts.Add(text[end..match.Index]);
            end = match.Index + match.Length;
        }

        parts.Add(text[end..]);
        row.ReturnList(parts);
    }

    private static JavaRegex RegexOf(KernelRow row) => row.Compiled(1, JavaRegex.Compile);

    private static Group GroupOf(Match match, int number) => number >= 0 && number < match.Groups.Count
        ? match.Groups[number]
        : throw KernelRow.Failure(
            "INVALID_PARAMETER_VALUE",
            $"The regular expression has no group {number}. Use 0 for the whole match, or up to {match.Groups.Count - 1}.");

    private static void AppendReplacement(StringBuilder result, ReadOnlySpan<char> rest, JavaRegex regex, Match match)
    {
        while (rest.IndexOfAny('\\', '$') is >= 0 and var special)
        {
            result.Append(rest[..special]);
            rest = rest[special..];
            if (rest is ['\\', var escaped, ..])
            {
                result.Append(escaped);
                rest = rest[2..];
            }
            else
            {
                result.Append(GroupOf(match, TakeGroup(ref rest, regex)).ValueSpan);
            }
        }

        result.Append(rest);
    }

    /// <summary>Takes <c>${name}</c>, or <c>$</c> and as many digits as still number a group.</summary>
    private static int TakeGroup(ref ReadOnlySpan<char> rest, JavaRegex regex)
    {
        if (rest.StartsWith("${") && rest.IndexOf('}') is > 0 and var close)
        {
            var number = regex.GroupNumbers.TryGetValue(rest[2..close].ToString(), out var named)
                ? named
                : throw BadReplacement(rest);
            rest = rest[(close + 1)..];
            return number;
        }

        var group = rest is ['$', >= '0' and <= '9' and var first, ..] ? first - '0' : throw BadReplacement(rest);
        for (rest = rest[2..]; rest is [>= '0' and <= '9' and var digit, ..] && (group * 10) + digit - '0' <= regex.GroupCount;)
        {
            group = (group * 10) + digit - '0';
            rest = rest[1..];
        }

        return group;
    }

    private static FlintException BadReplacement(ReadOnlySpan<char> rest) => KernelRow.Failure(
        "INVALID_REGEX_REPLACEMENT",
        $@"In a replacement, {KernelRow.Quote(rest.ToString())} names no group. Write \$ for $, and \\ for a backslash.");
}
