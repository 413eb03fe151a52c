using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>A regular expression with Java's meaning and a bound on its time for each value. Threads may share it.</summary>
internal sealed class JavaRegex
{
    private const int MostCached = 512;
    private const int LongestOnStack = 4096;

    private static readonly SearchValues<char> LineEnds = SearchValues.Create("\n\r\u0085\u2028\u2029");
    private static readonly SearchValues<byte> PlainAscii = SearchValues.Create(
        [(byte)'\t', .. Enumerable.Range(' ', '~' - ' ' + 1).Select(printable => (byte)printable)]);

    private static readonly ConcurrentDictionary<string, JavaRegex> Cache = new(StringComparer.Ordinal);

    private readonly string _source;
    private readonly Matcher _plain;
    private readonly GroupMargins? _firstGroup;
    private Matcher? _general;

    private JavaRegex(string source)
    {
        var translator = new PatternTranslator(source, forPlainText: true);
        _source = source;
        _plain = new(translator.Translate());
        GroupCount = translator.GroupCount;
        GroupNumbers = translator.GroupNumbers;
        _firstGroup = GroupCount == 1 ? GroupMargins.OfFirstGroup(source) : null;
    }

    public int GroupCount { get; }

    public IReadOnlyDictionary<string, int> GroupNumbers { get; }

    public static JavaRegex Compile(string pattern)
    {
        if (Cache.TryGetValue(pattern, out var cached))
        {
            return cached;
        }

        if (Cache.Count >= MostCached)
        {
            Cache.Clear();
        }

        return Cache[pattern] = new(pattern);
    }

    public bool IsMatch(string text) => Run(text, static (regex, text) => regex.IsMatch(text));

    public Match First(string text) => Run(text, static (regex, text) => regex.Match(text));

    /// <summary>
    /// A shortcut to a group of the first match that allocates nothing, for a line of ASCII and a group whose place follows from
    /// the match's. Null if it does not apply, and empty if nothing matches.
    /// </summary>
    public Range? TryFindGroup(ReadOnlySpan<byte> line, int group)
    {
        var margins = group switch { 0 => new GroupMargins(0, 0), 1 => _firstGroup, _ => null };
        if (margins is null || line.Length > LongestOnStack || line.ContainsAnyExcept(PlainAscii))
        {
            return null;
        }

        Span<char> text = stackalloc char[line.Length];
        Ascii.ToUtf16(line, text, out _);
        try
        {
            var matches = _plain.Next().EnumerateMatches(text);
            return matches.MoveNext() ? margins.Value.Within(matches.Current) : ..0;
        }
        catch (RegexMatchTimeoutException)
        {
            return null;
        }
    }

    public List<Match> All(string text) => Run(text, static (regex, text) =>
    {
        var started = Stopwatch.GetTimestamp();
        var matches = new List<Match>();
        for (var match = regex.Match(text); match.Success; match = match.NextMatch())
        {
            matches.Add(Stopwatch.GetElapsedTime(started) < Matcher.TimeLimit ? match : throw new RegexMatchTimeoutException());
        }

        return matches;
    });

    // Most text is printable ASCII, which one pass shows.
    private static bool IsPlain(ReadOnlySpan<char> text) => !text.ContainsAnyExceptInRange(' ', '~')
        || (!text.ContainsAny(LineEnds) && !text.ContainsAnyInRange('\uD800', '\uDFFF'));

    private T Run<T>(string text, Func<Regex, string, T> search)
    {
        var matcher = IsPlain(text) ? _plain : _general ??= new(new PatternTranslator(_source, forPlainText: false).Translate());
        try
        {
            return search(matcher.Next(), text);
        }
        catch (RegexMatchTimeoutException)
        {
            // The second try also forgives a pause of the whole process during the first.
            try
            {
                return search(matcher.Patient(), text);
            }
            catch (RegexMatchTimeoutException)
            {
                throw TooSlow(text);
            }
        }
    }

    private FlintException TooSlow(string text) => KernelRow.Failure(
        "REGEX_TIMEOUT",
        $"The regular expression {KernelRow.Quote(_source)} took over {Matcher.TimeLimit.TotalSeconds} seconds " +
        $"on {KernelRow.Quote(text)}. Avoid a repetition inside a repetition, such as (a+)+.");
}
