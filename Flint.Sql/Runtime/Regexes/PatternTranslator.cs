using System.Text;

namespace Flint.Sql.Runtime.Regexes;

/// <summary>
/// Rewrites a Java regular expression as a .NET one with the same meaning and the same group numbers.
/// Flags are applied here, so the result needs no options. If <paramref name="forPlainText"/>, it is right only for text without
/// line ends and surrogates. That is nearly all text, and spares the look-arounds and alternations that make matching slow.
/// </summary>
internal sealed class PatternTranslator(string pattern, bool forPlainText)
{
    private const string Never = "(?!)";
    private const string RareLineEnds = @"\u0085\u2028\u2029";

    private readonly PatternScanner _scanner = new(pattern);
    private readonly List<int> _referenced = [];

    public Dictionary<string, int> GroupNumbers { get; } = new(StringComparer.Ordinal);

    public int GroupCount { get; private set; }

    public string Translate()
    {
        var result = ReadAlternatives();
        if (!_scanner.Rest.IsEmpty)
        {
            throw _scanner.Invalid(@"a ) was never opened. To match it, write \)");
        }

        // A reference to a group that does not exist is no error in Java. It just never matches.
        return _referenced.Where(group => group > GroupCount)
            .Aggregate(result, (text, group) => text.Replace($@"\k<{group}>", Never));
    }

    private string ReadAlternatives()
    {
        var result = new StringBuilder();
        while (_scanner.Rest is [not ')', ..])
        {
            result.Append(_scanner.Take("|") ? "|" : ReadAtom() is { } atom ? Repeated(atom) : "");
        }

        return result.ToString();
    }

    /// <summary>Null for a group that only sets flags.</summary>
    private string? ReadAtom()
    {
        if (_scanner.Rest[0] is '*' or '+' or '?')
        {
            throw _scanner.Invalid($@"{_scanner.Rest[0]} has nothing to repeat. To match it, write \{_scanner.Rest[0]}");
        }

        return _scanner.Rest[0] == '{' ? ""
            : _scanner.Take("(") ? _scanner.Nested(ReadGroup)
            : _scanner.Take("^") ? LineStart()
            : _scanner.Take("$") ? LineEnd(_scanner.Has(PatternFlags.Multiline))
            : ReadEscape() ?? _scanner.ReadSet().ToPattern(surrogates: !forPlainText);
    }

    private string Repeated(string atom)
    {
        var count = _scanner.Take("{") ? ReadCount() : Array.Find(["*", "+", "?"], _scanner.Take);
        return count is null ? atom
            : _scanner.Take("+") ? $"(?>(?:{atom}){count})"
            : $"(?:{atom}){count}{(_scanner.Take("?") ? "?" : "")}";
    }

    private string ReadCount()
    {
        var least = _scanner.TakeWhile(char.IsAsciiDigit, 9);
        var most = _scanner.Take(",") ? _scanner.TakeWhile(char.IsAsciiDigit, 9) : least;
        return least.Length > 0 && _scanner.Take("}") && (most.Length == 0 || int.Parse(most) >= int.Parse(least))
            ? $"{{{least},{most}}}"
            : throw _scanner.Invalid(@"a { starts no count such as {2,3}. To match it, write \{");
    }

    private string? ReadGroup()
    {
        var outerFlags = _scanner.Flags;
        var kind = Array.Find(["?=", "?!", "?<=", "?<!", "?>"], _scanner.Take) ?? "";
        if (kind.Length == 0 && _scanner.Take("?<"))
        {
            var name = ReadName();
            _ = GroupNumbers.TryAdd(name, ++GroupCount) ? name : throw _scanner.Invalid($"two groups are named {name}");
        }
        else if (kind.Length == 0 && _scanner.Take("?"))
        {
            _scanner.Flags |= ReadFlags();
            _scanner.Flags &= ~(_scanner.Take("-") ? ReadFlags() : PatternFlags.None);
            if (_scanner.Take(")"))
            {
                return null;
            }

            kind = _scanner.Take(":") ? "?:" : throw _scanner.Invalid("a (? starts no known group. A named one is (?<name>…)");
        }
        else if (kind.Length == 0)
        {
            GroupCount++;
        }

        var content = ReadAlternatives();
        var isClosed = _scanner.Take(")");
        _scanner.Flags = outerFlags;
        return isClosed ? $"({kind}{content})" : throw _scanner.Invalid(@"a ( is not closed. To match it, write \(");
    }

    private PatternFlags ReadFlags() => _scanner.TakeWhile(PatternScanner.FlagLetters.Contains)
        .Aggregate(PatternFlags.None, (flags, letter) => flags | (PatternFlags)(1 << PatternScanner.FlagLetters.IndexOf(letter)));

    private string ReadName() => _scanner.TakeWhile(char.IsAsciiLetterOrDigit) is [> '9', ..] name && _scanner.Take(">")
        ? name
        : throw _scanner.Invalid("a group's name must be a letter followed by letters and digits");

    /// <summary>Reads an escape that is not a character or a class, if one is next.</summary>
    private string? ReadEscape()
    {
        if (_scanner.Rest is not ['\\', var letter, ..] || !"AzZGbBRk123456789".Contains(letter) || !_scanner.Take($@"\{letter}"))
        {
            return null;
        }

        return letter switch
        {
            'Z' => LineEnd(multiline: false),
            'R' => $@"(?:\r\n|[\n-\r{RareLineEnds}])",
            'k' => _scanner.Take("<") && GroupNumbers.TryGetValue(ReadName(), out var group)
                ? Reference(group)
                : throw _scanner.Invalid(@"\k names no earlier group"),
            <= '9' => Reference(ReadGroupNumber(letter - '0')),
            _ => $@"\{letter}",
        };
    }

    /// <summary>Further digits belong to the number only while there is such a group.</summary>
    private int ReadGroupNumber(int number)
    {
        while (_scanner.Rest is [>= '0' and <= '9' and var digit, ..] && (number * 10) + digit - '0' <= GroupCount)
        {
            number = (number * 10) + digit - '0';
            _scanner.Take($"{digit}");
        }

        return number;
    }

    private string Reference(int group)
    {
        _referenced.Add(group);
        return _scanner.Has(PatternFlags.IgnoreCase) ? $@"(?i:\k<{group}>)" : $@"\k<{group}>";
    }

    private string LineStart() =>
        !_scanner.Has(PatternFlags.Multiline) ? @"\A"
        : _scanner.Has(PatternFlags.UnixLines) ? @"(?<=\A|\n)(?!\z)"
        : $@"(?<=\A|[\n{RareLineEnds}]|\r(?!\n))(?!\z)";

    private string LineEnd(bool multiline)
    {
        var ending = _scanner.Has(PatternFlags.UnixLines) ? @"\n" : $@"\r\n|(?<!\r)\n|[\r{RareLineEnds}]";
        return forPlainText ? @"\z" : multiline ? $@"(?={ending}|\z)" : $@"(?=(?:{ending})?\z)";
    }
}
