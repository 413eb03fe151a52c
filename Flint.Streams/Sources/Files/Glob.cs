using System.Text;
using System.Text.RegularExpressions;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// A pattern over paths, as in Hadoop: <c>*</c>, <c>?</c>, <c>[a-z]</c>, <c>[^a]</c>, <c>{a,b}</c>, and \ to escape.
/// </summary>
internal sealed class Glob
{
    private const int MaxChoices = 4096;
    private const int MaxGroups = 64;

    private readonly List<Segment[]> _choices;

    public Glob(string pattern)
    {
        if (pattern.Count('{') > MaxGroups)
        {
            throw Locations.Invalid($"A glob may have at most {MaxGroups} groups in braces.");
        }

        var texts = new List<string>();
        Expand(pattern, texts);
        _choices = [.. texts.Select(text => text.Split('/', StringSplitOptions.RemoveEmptyEntries).Select(Compile).ToArray())];
    }

    /// <summary>The folder that needs no matching, and the pattern below it, which is empty if there is no wildcard.</summary>
    public static (string Folder, string Pattern) SplitAtFirstWildcard(string location)
    {
        var wildcard = location.AsSpan().IndexOfAny("*?[{");
        if (wildcard < 0)
        {
            return (location, "");
        }

        var slash = location.AsSpan(0, wildcard).LastIndexOfAny('/', Path.DirectorySeparatorChar);
        return (location[..(slash + 1)], location[(slash + 1)..].Replace(Path.DirectorySeparatorChar, '/'));
    }

    /// <summary>How many names each choice has that agrees with the path for as far as both go.</summary>
    public IEnumerable<int> DepthsAgreeingWith(IReadOnlyList<string> path) => _choices
        .Where(choice => path.Take(choice.Length).Index().All(name => choice[name.Index].Matches(name.Item)))
        .Select(choice => choice.Length);

    public bool MatchesName(string name) => DepthsAgreeingWith([name]).Contains(1);

    private static void Expand(string pattern, List<string> into)
    {
        var depth = 0;
        var cuts = new List<int>();
        for (var at = 0; at < pattern.Length; at++)
        {
            switch (pattern[at])
            {
                case '\\':
                    at++;
                    break;
                case '{' when ++depth == 1:
                case ',' when depth == 1:
                    cuts.Add(at);
                    break;
                case '}' when depth > 0 && --depth == 0:
                    cuts.Add(at);
                    foreach (var (from, to) in cuts.Zip(cuts.Skip(1)))
                    {
                        Expand(pattern[..cuts[0]] + pattern[(from + 1)..to] + pattern[(at + 1)..], into);
                    }

                    return;
            }
        }

        into.Add(depth == 0 ? pattern : throw Unclosed(pattern, '{'));
        if (into.Count > MaxChoices)
        {
            throw Locations.Invalid($"The braces of a glob give more than {MaxChoices} choices. Use * or [a-z] for some.");
        }
    }

    private static Segment Compile(string segment)
    {
        var regex = new StringBuilder(@"\A");
        for (var at = 0; at < segment.Length; at++)
        {
            regex.Append(segment[at] switch
            {
                '*' => ".*",
                '?' => ".",
                '[' => CompileSet(segment, ref at),
                '\\' when at + 1 < segment.Length => Regex.Escape(segment[++at].ToString()),
                var letter => Regex.Escape(letter.ToString()),
            });
        }

        // Backtracking is far quicker to set up, and is safe unless there are many stars.
        var engine = segment.Count('*') > 2 ? RegexOptions.NonBacktracking : RegexOptions.None;
        try
        {
            return new(new Regex(regex.Append(@"\z").ToString(), RegexOptions.Singleline | engine), segment[0] is '_' or '.');
        }
        catch (Exception fault) when (fault is RegexParseException or NotSupportedException)
        {
            throw Locations.Invalid($"The glob '{segment}' has an empty or reversed [set], or is too complex.");
        }
    }

    private static string CompileSet(string segment, ref int at)
    {
        var end = segment.IndexOf(']', at);
        var members = end < 0 ? throw Unclosed(segment, '[') : segment[(at + 1)..end];
        at = end;
        var negated = members is ['^' or '!', ..];
        var escaped = members.Skip(negated ? 1 : 0).Select(member => member == '-' ? "-" : $@"\u{(int)member:x4}");
        return $"[{(negated ? "^" : "")}{string.Concat(escaped)}]";
    }

    private static Exception Unclosed(string pattern, char bracket) =>
        Locations.Invalid($"The glob '{pattern}' never closes its {bracket}. Write \\{bracket} for the character itself.");

    private sealed record Segment(Regex Pattern, bool NamesHidden)
    {
        public bool Matches(string name) => (NamesHidden || !FileSelection.IsHidden(name)) && Pattern.IsMatch(name);
    }
}
