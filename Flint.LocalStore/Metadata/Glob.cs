namespace Flint.LocalStore.Metadata;

/// <summary>Patterns in which only <c>*</c> is special.</summary>
internal static class Glob
{
    public static bool IsPattern(string text) => text.Contains('*');

    public static bool Matches(string pattern, string text)
    {
        if (!IsPattern(pattern))
        {
            return pattern == text;
        }

        var pieces = pattern.Split('*');
        if (!text.StartsWith(pieces[0], StringComparison.Ordinal))
        {
            return false;
        }

        var rest = text.AsSpan(pieces[0].Length);
        foreach (var piece in pieces.AsSpan(1, pieces.Length - 2))
        {
            var found = rest.IndexOf(piece);
            if (found < 0)
            {
                return false;
            }

            rest = rest[(found + piece.Length)..];
        }

        return rest.EndsWith(pieces[^1]);
    }

    /// <summary>Matches a comma-separated list of patterns, where no list and <c>_all</c> match everything.</summary>
    public static bool MatchesList(string? patterns, string text) =>
        patterns is null or "_all" || patterns.Split(',').Any(pattern => Matches(pattern, text));

    /// <summary>Whether some text matches both patterns.</summary>
    public static bool Overlap(string first, string second)
    {
        if (!IsPattern(first) || !IsPattern(second))
        {
            return Matches(first, second) || Matches(second, first);
        }

        var (ones, others) = (first.Split('*'), second.Split('*'));
        return (Matches(ones[0] + "*", others[0]) || Matches(others[0] + "*", ones[0]))
            && (Matches("*" + ones[^1], others[^1]) || Matches("*" + others[^1], ones[^1]));
    }
}
