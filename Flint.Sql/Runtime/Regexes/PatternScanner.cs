using System.Globalization;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>Java's flags, in the order of their letters in <see cref="PatternScanner.FlagLetters"/>.</summary>
[Flags]
internal enum PatternFlags
{
    None = 0,
    IgnoreCase = 1,
    Multiline = 2,
    DotAll = 4,
    UnixLines = 8,
    UnicodeCase = 16,
    Comments = 32,
    UnicodeClasses = 64,
}

/// <summary>Reads the characters and character classes of a Java regular expression.</summary>
internal sealed class PatternScanner(string source)
{
    public const string FlagLetters = "imsduxU";

    private const int DeepestNesting = 200;

    private readonly string _pattern = WithoutQuoting(source);
    private int _position;
    private int _depth;

    public PatternFlags Flags { get; set; }

    /// <summary>What is still to read, after any spaces and comments that the flag <c>x</c> allows.</summary>
    public ReadOnlySpan<char> Rest
    {
        get
        {
            while (Has(PatternFlags.Comments) && _pattern.AsSpan(_position) is [' ' or (>= '\t' and <= '\r') or '#', ..] rest)
            {
                _position += rest[0] != '#' ? 1 : rest.Contains('\n') ? rest.IndexOf('\n') : rest.Length;
            }

            return _pattern.AsSpan(_position);
        }
    }

    public bool Has(PatternFlags flags) => (Flags & flags) != 0;

    public bool Take(string text)
    {
        var found = Rest.StartsWith(text);
        _position += found ? text.Length : 0;
        return found;
    }

    public string TakeWhile(Func<char, bool> belongs, int most = int.MaxValue)
    {
        var taken = string.Concat(_pattern.Skip(_position).TakeWhile(belongs).Take(most));
        _position += taken.Length;
        return taken;
    }

    public T Nested<T>(Func<T> read)
    {
        var result = ++_depth <= DeepestNesting ? read() : throw Invalid($"it nests deeper than {DeepestNesting} levels");
        _depth--;
        return result;
    }

    public FlintException Invalid(string reason) =>
        KernelRow.Failure("INVALID_REGEX", $"The regular expression {KernelRow.Quote(source)} is not valid: {reason}.");

    /// <summary>Reads whatever matches one character: a class, a dot, an escape or the character itself.</summary>
    public CodePointSet ReadSet()
    {
        if (!Take("."))
        {
            return ReadMember(allowRange: false);
        }

        var excluded = Has(PatternFlags.DotAll) ? CodePointSet.Empty
            : Has(PatternFlags.UnixLines) ? CodePointSet.Range('\n', '\n')
            : CharacterClasses.LineEnds;
        return excluded.Complement();
    }

    /// <summary>Rewrites the text between <c>\Q</c> and <c>\E</c> as escapes.</summary>
    private static string WithoutQuoting(string pattern)
    {
        var result = new StringBuilder();
        for (var i = 0; i < pattern.Length; i++)
        {
            if (pattern.AsSpan(i).StartsWith(@"\Q"))
            {
                var end = pattern.IndexOf(@"\E", i + 2, StringComparison.Ordinal) is >= 0 and var found ? found : pattern.Length;
                result.AppendJoin("", pattern[(i + 2)..end].EnumerateRunes().Select(rune => $@"\x{{{rune.Value:X}}}"));
                i = end + 1;
            }
            else
            {
                result.Append(pattern[i] == '\\' && i + 1 < pattern.Length ? $"\\{pattern[++i]}" : pattern[i]);
            }
        }

        return result.ToString();
    }

    private CodePointSet ReadClass()
    {
        var negated = Take("^");
        CodePointSet? intersection = null;
        CodePointSet? members = null;
        for (var isFirst = true; isFirst || !Take("]"); isFirst = false)
        {
            if (Rest.IsEmpty)
            {
                throw Invalid(@"a [ is not closed. To match it, write \[");
            }

            if (Take("&&"))
            {
                intersection = Both(intersection, members);
                members = null;
            }
            else
            {
                members = ReadMember(allowRange: true).Union(members ?? CodePointSet.Empty);
            }
        }

        var set = Both(intersection, members) ?? throw Invalid("a class is empty");
        return negated ? set.Complement() : set;

        static CodePointSet? Both(CodePointSet? left, CodePointSet? right) =>
            right is null ? left : left?.Intersect(right) ?? right;
    }

    private CodePointSet ReadMember(bool allowRange)
    {
        if (Take("["))
        {
            return Nested(ReadClass);
        }

        if (Rest is ['\\', var letter, ..] && "dswhvpDSWHVP".Contains(letter))
        {
            _position += 2;
            var named = letter is 'p' or 'P'
                ? ReadProperty()
                : CharacterClasses.Escaped(char.ToLowerInvariant(letter), Has(PatternFlags.UnicodeClasses))!;
            return char.IsUpper(letter) ? named.Complement() : named;
        }

        var first = ReadCharacter();
        var last = allowRange && Rest is ['-', not (']' or '['), ..] && Take("-") ? ReadCharacter() : first;
        return last >= first ? WithCases(CodePointSet.Range(first, last)) : throw Invalid("a range runs backwards");
    }

    private CodePointSet WithCases(CodePointSet set) =>
        Has(PatternFlags.IgnoreCase) ? set.IgnoringCase(Has(PatternFlags.UnicodeCase | PatternFlags.UnicodeClasses)) : set;

    private CodePointSet ReadProperty()
    {
        var isBraced = Take("{");
        var name = isBraced ? TakeWhile(letter => letter != '}') : TakeWhile(char.IsAsciiLetter, 1);
        var set = !isBraced || Take("}") ? CharacterClasses.Named(name, Has(PatternFlags.UnicodeClasses)) : null;
        return WithCases(set ?? throw Invalid($@"\p{{{name}}} is not supported. Use a category like \p{{L}}, or a range"));
    }

    private int ReadCharacter()
    {
        if (!Take(@"\"))
        {
            return NextCodePoint();
        }

        return NextCodePoint() switch
        {
            't' => '\t',
            'n' => '\n',
            'r' => '\r',
            'f' => '\f',
            'a' => '\a',
            'e' => '\e',
            'c' => NextCodePoint() ^ 64,
            '0' => TakeWhile(digit => digit is >= '0' and <= '7', Rest is [<= '3', ..] ? 3 : 2) is { Length: > 0 } octal
                ? Convert.ToInt32(octal, 8)
                : throw Invalid(@"\0 needs octal digits"),
            'x' when Take("{") =>
                ReadHex(1, 6) is <= 0x10FFFF and var point && Take("}") ? point : throw Invalid(@"a \x{ is wrong"),
            'x' => ReadHex(2, 2),
            'u' => ReadUtf16(),
            < 128 and var other when char.IsAsciiLetterOrDigit((char)other) =>
                throw Invalid($@"\{(char)other} has no meaning here"),
            var itself => itself,
        };
    }

    private int ReadUtf16()
    {
        var unit = (char)ReadHex(4, 4);
        if (!char.IsHighSurrogate(unit) || Rest is not ['\\', 'u', 'D' or 'd', ..] || !Take(@"\u"))
        {
            return unit;
        }

        return Rune.TryCreate(unit, (char)ReadHex(4, 4), out var pair)
            ? pair.Value
            : throw Invalid("it has half a surrogate pair");
    }

    private int ReadHex(int least, int most) => TakeWhile(char.IsAsciiHexDigit, most) is var digits && digits.Length >= least
        ? int.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
        : throw Invalid("an escape lacks hexadecimal digits");

    private int NextCodePoint()
    {
        Rune.DecodeFromUtf16(_pattern.AsSpan(_position), out var rune, out var length);
        _position += length;
        return length > 0 ? rune.Value : throw Invalid(@"it ends too soon. To match a backslash, write \\");
    }
}
