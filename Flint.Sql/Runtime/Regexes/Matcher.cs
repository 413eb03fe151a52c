using System.Text.RegularExpressions;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>
/// A pattern that starts interpreted, which is quick to make; is compiled once it is busy; and turns linear if it proves slow.
/// </summary>
internal sealed class Matcher(string pattern)
{
    public static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(2);

    private const int UsesBeforeCompiling = 20_000;
    private const int MostCopies = 16;

    private static readonly TimeSpan FirstTry = TimeSpan.FromMilliseconds(250);

    private readonly Regex _interpreted = new(pattern, RegexOptions.CultureInvariant, FirstTry);

    // One for each core: a Regex keeps the working memory of one match, so threads that share it keep making new ones.
    private readonly Regex?[] _compiled = new Regex?[MostCopies];
    private Regex? _patient;
    private int _uses;

    public Regex Next()
    {
        if (_patient is { } patient)
        {
            return patient;
        }

        return _uses < UsesBeforeCompiling && Interlocked.Increment(ref _uses) < UsesBeforeCompiling
            ? _interpreted
            : _compiled[Thread.GetCurrentProcessorId() % MostCopies] ??=
                new(pattern, RegexOptions.CultureInvariant | RegexOptions.Compiled, FirstTry);
    }

    /// <summary>The linear engine, unless the pattern has look-arounds, references or atomic groups, which it lacks.</summary>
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
