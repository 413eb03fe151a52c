using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>A regular expression with Java's meaning and a bound on its time for each value. Threads may share it.</summary>
internal sealed class JavaRegex
{
    private const int MostCached = 512;

    private static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(2);
    private static readonly SearchValues<char> LineEnds = SearchValues.Create("\n\r\u0085\u2028\u2029");
    private static readonly ConcurrentDictionary<string, JavaRegex> Cache = new(StringComparer.Ordinal);

    private readonly string _source;
    private readonly Matcher _plain;
    private Matcher? _general;

    private JavaRegex(string source)
    {
        var translator = new PatternTranslator(source, forPlainText: true);
        _source = source;
        _plain = new(translator.Translate());
        GroupCount = translator.GroupCount;
        GroupNumbers = translator.GroupNumbers;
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

    public List<Match> All(string text) => Run(text, static (regex, text) =>
    {
        var started = Stopwatch.GetTimestamp();
        var matches = new List<Match>();
        for (var match = regex.Match(text); match.Success; match = match.NextMatch())
        {
            matches.Add(Stopwatch.GetElapsedTime(started) < TimeLimit ? match : throw new RegexMatchTimeoutException());
        }

        return matches;
    });

    private T Run<T>(string text, Func<Regex, string, T> search)
    {
        var isPlain = !text.AsSpan().ContainsAny(LineEnds) && !text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF');
        var matcher = isPlain ? _plain : _general ??= new(new PatternTranslator(_source, forPlainText: false).Translate());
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
        $"The regular expression {KernelRow.Quote(_source)} took over {TimeLimit.TotalSeconds} seconds " +
        $"on {KernelRow.Quote(text)}. Avoid a repetition inside a repetition, such as (a+)+.");

    /// <summary>
    /// Starts interpreted, which is quick to make; is compiled once it is busy; and turns linear if it proves slow.
    /// </summary>
    private sealed class Matcher(string pattern)
    {
        private const int UsesBeforeCompiling = 20_000;

        private static readonly TimeSpan FirstTry = TimeSpan.FromMilliseconds(250);

        private Regex _quick = new(pattern, RegexOptions.CultureInvariant, FirstTry);
        private Regex? _patient;
        private int _uses;

        public Regex Next()
        {
            if (_uses < UsesBeforeCompiling && Interlocked.Increment(ref _uses) == UsesBeforeCompiling)
            {
                _quick = new(pattern, RegexOptions.CultureInvariant | RegexOptions.Compiled, FirstTry);
            }

            return _patient ?? _quick;
        }

        /// <summary>
        /// The linear engine, unless the pattern has look-arounds, references or atomic groups, which it lacks.
        /// </summary>
        public Regex Patient()
        {
            try
            {
                return _patient ??= new(pattern, RegexOptions.CultureInvariant | RegexOptions.NonBacktracking, TimeLimit);
            }
            catch (NotSupportedException)
            {
                return _patient = new(pattern, RegexOptions.CultureInvariant | RegexOptions.Compiled, TimeLimit);
            }
        }
    }
}
