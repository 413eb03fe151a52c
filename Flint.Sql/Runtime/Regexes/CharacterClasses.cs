using System.Collections.Concurrent;
using System.Text;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>Java's named classes: <c>\d</c>, <c>\p{Alpha}</c>, <c>\p{Lu}</c> and their like.</summary>
internal static class CharacterClasses
{
    public static readonly CodePointSet LineEnds = CodePointSet.OfPairs("\n\n\r\r\u0085\u0085\u2028\u2029");

    // In the order of UnicodeCategory.
    private static readonly string[] Categories =
        "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Zs Zl Zp Cc Cf Cs Co Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Cn".Split(' ');

    private static readonly ConcurrentDictionary<string, CodePointSet> ByCategories = new(StringComparer.Ordinal);

    /// <summary>The class of a small letter after a backslash, or null.</summary>
    public static CodePointSet? Escaped(char letter, bool unicode) => letter switch
    {
        'd' => unicode ? InCategories("Nd") : CodePointSet.OfPairs("09"),
        's' => unicode ? WhiteSpace() : CodePointSet.OfPairs("\t\r  "),
        'w' => unicode ? InCategories("L M Nd Nl Pc") : CodePointSet.OfPairs("azAZ09__"),
        'h' => CodePointSet.OfPairs("\t\t  \u00A0\u00A0\u1680\u1680\u180E\u180E\u2000\u200A\u202F\u202F\u205F\u205F\u3000\u3000"),
        'v' => CodePointSet.OfPairs("\n\r\u0085\u0085\u2028\u2029"),
        _ => null,
    };

    /// <summary>The class that <c>\p{name}</c> means, or null.</summary>
    public static CodePointSet? Named(string name, bool unicode)
    {
        var isProperty = name.StartsWith("Is", StringComparison.Ordinal);
        var bare = isProperty ? name[2..] : name.Replace("general_category=", "").Replace("gc=", "");
        if (bare.Length is 1 or 2 && Categories.Any(category => category.StartsWith(bare, StringComparison.Ordinal)))
        {
            return InCategories(bare);
        }

        var posix = PosixRanges(name) is { } ends ? CodePointSet.OfPairs(ends) : null;
        return (isProperty || unicode ? Property(bare) : null) ?? posix ?? name switch
        {
            "javaLowerCase" or "javaUpperCase" or "javaDigit" or "javaLetter" or "javaAlphabetic" => Property(name[4..]),
            "javaLetterOrDigit" or "LD" => InCategories("L Nd"),
            "javaWhitespace" => WhiteSpace().Union(CodePointSet.Range(0x1C, 0x1F))
                .Intersect(CodePointSet.OfPairs("\u0085\u0085\u00A0\u00A0\u2007\u2007\u202F\u202F").Complement()),
            _ => null,
        };
    }

    private static string? PosixRanges(string name) => name switch
    {
        "Lower" => "az",
        "Upper" => "AZ",
        "ASCII" => "\0\u007F",
        "Alpha" => "azAZ",
        "Digit" => "09",
        "Alnum" => "azAZ09",
        "Punct" => "!/:@[`{~",
        "Graph" => "!~",
        "Print" => " ~",
        "Blank" => "\t\t  ",
        "Cntrl" => "\0\u001F\u007F\u007F",
        "XDigit" => "09afAF",
        "Space" => "\t\r  ",
        _ => null,
    };

    private static CodePointSet? Property(string name) => name.Replace("_", "").ToUpperInvariant() switch
    {
        "ALPHABETIC" or "ALPHA" => InCategories("L Nl"),
        "LETTER" => InCategories("L"),
        "LOWERCASE" or "LOWER" => InCategories("Ll"),
        "UPPERCASE" or "UPPER" => InCategories("Lu"),
        "DIGIT" => InCategories("Nd"),
        "ALNUM" => InCategories("L Nl Nd"),
        "PUNCTUATION" or "PUNCT" => InCategories("P"),
        "CONTROL" or "CNTRL" => InCategories("Cc"),
        "WHITESPACE" or "SPACE" => WhiteSpace(),
        _ => null,
    };

    private static CodePointSet WhiteSpace() => InCategories("Z").Union(CodePointSet.OfPairs("\t\r\u0085\u0085"));

    private static CodePointSet InCategories(string prefixes) => ByCategories.GetOrAdd(prefixes, static key =>
    {
        var wanted = Array.ConvertAll(
            Categories, name => key.Split(' ').Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)));
        return CodePointSet.Where(rune => wanted[(int)Rune.GetUnicodeCategory(rune)]);
    });
}
