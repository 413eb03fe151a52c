namespace Flint.Host.Configuration.Hocon;

/// <summary>
/// Turns HOCON into assignments. Akka's parser is not used, because it keeps no positions for errors to name, and cannot hold a
/// key that has both a value and children, as <c>spark.sql.catalog.dev</c> does.
/// </summary>
internal sealed class HoconParser
{
    private const int MaxDepth = 64;

    private readonly HoconScanner _scanner;
    private readonly List<Assignment> _assignments;
    private readonly IReadOnlyList<string> _openFiles;

    private HoconParser(string file, string text, List<Assignment> assignments, IReadOnlyList<string> includedFrom)
    {
        _scanner = new HoconScanner(file, text);
        _assignments = assignments;
        _openFiles = [.. includedFrom, Path.GetFullPath(file)];
    }

    public static List<Assignment> Parse(string file, string text)
    {
        var assignments = new List<Assignment>();
        new HoconParser(file, text, assignments, []).ParseDocument([]);
        return assignments;
    }

    /// <summary>Parses the argument of <c>--set</c>, whose value is taken literally.</summary>
    public static Assignment ParseOverride(string argument)
    {
        var parts = argument.Split('=', 2);
        var at = new Place($"--set {parts[0]}");
        if (parts.Length == 2)
        {
            try
            {
                var scanner = new HoconScanner(at.Source, parts[0].Trim());
                if (scanner.ReadPath() is var path && scanner.AtEnd)
                {
                    return new Assignment(path, [new TextPiece(parts[1], Quoted: true)], at, at);
                }
            }
            catch (ConfigurationException)
            {
                // Reported below, without a line and column that an argument does not have.
            }
        }

        throw new ConfigurationException(at, "Expected key=value, such as flint.http.port=8470.");
    }

    private void ParseDocument(IReadOnlyList<string> prefix)
    {
        _scanner.SkipBlankLines();
        if (_scanner.Current == '{')
        {
            ParseObject(prefix);
            _scanner.SkipBlankLines();
        }
        else
        {
            ParseFields(prefix);
        }

        if (!_scanner.AtEnd)
        {
            throw _scanner.Current == '}'
                ? new ConfigurationException(_scanner.Here, "This '}' closes nothing.")
                : _scanner.Unexpected("the end of the file");
        }
    }

    private void ParseObject(IReadOnlyList<string> path)
    {
        var opening = _scanner.Here;
        if (path.Count > MaxDepth)
        {
            throw new ConfigurationException(opening, $"Sections are nested more than {MaxDepth} deep.");
        }

        _scanner.Take("{");
        ParseFields(path);
        if (!_scanner.Take("}"))
        {
            throw new ConfigurationException(opening, "This '{' is never closed.");
        }
    }

    private void ParseFields(IReadOnlyList<string> prefix)
    {
        for (_scanner.SkipBlankLines(); !_scanner.AtEnd && _scanner.Current != '}'; SkipSeparator())
        {
            var keyAt = _scanner.Here;
            var key = _scanner.ReadPath();
            _scanner.ReadSpaces();
            if (key is ["include"] && (_scanner.Current == '"' || _scanner.AtWord))
            {
                ParseInclude(prefix, keyAt);
            }
            else
            {
                ParseField([.. prefix, .. key], keyAt);
            }
        }
    }

    private void ParseField(IReadOnlyList<string> path, Place keyAt)
    {
        var appends = _scanner.Take("+=");
        if (!appends && !_scanner.Take("=") && !_scanner.Take(":"))
        {
            SkipTo("{", $"'=' or '{{' after '{path[^1]}'");
        }

        // A bare word on the next line is the next key, and this one's value was forgotten.
        _scanner.ReadSpaces();
        if (_scanner.AtLineEnd)
        {
            SkipTo("{[\"", $"a value for '{path[^1]}'");
        }

        var valueAt = _scanner.ContentStart;
        var value = ParseValue(insideList: false);
        if (value.Count > 0)
        {
            IReadOnlyList<ValuePiece> pieces = appends
                ? [new SubstitutionPiece(path, true, keyAt), new ListPiece([value])]
                : value;
            _assignments.Add(new Assignment(path, pieces, keyAt, valueAt));
        }
        else if (_scanner.Current != '{')
        {
            throw _scanner.Unexpected($"a value for '{path[^1]}'");
        }

        for (; _scanner.Current == '{'; _scanner.ReadSpaces())
        {
            _assignments.Add(new Assignment(path, [], keyAt, valueAt));
            ParseObject(path);
        }
    }

    private List<ValuePiece> ParseValue(bool insideList)
    {
        var pieces = new List<ValuePiece>();
        while (!_scanner.AtLineEnd && _scanner.Current is not (',' or '{' or '}' or ']'))
        {
            pieces.Add(_scanner.Current switch
            {
                '"' => new TextPiece(_scanner.ReadQuoted(), Quoted: true),
                '[' when !insideList => ParseList(),
                _ when _scanner.Sees("${") => ParseSubstitution(),
                _ when _scanner.AtWord => new TextPiece(_scanner.ReadWord(), Quoted: false),
                var space when char.IsWhiteSpace(space) => new TextPiece(_scanner.ReadSpaces(), Quoted: false),
                var other => throw new ConfigurationException(
                    _scanner.Here,
                    $"A value with '{other}' needs double quotes around it. Or is a comma missing, or the value before?"),
            });
        }

        return pieces is [.., TextPiece { IsSpace: true }] ? pieces[..^1] : pieces;
    }

    private ListPiece ParseList()
    {
        var opening = _scanner.Here;
        var items = new List<IReadOnlyList<ValuePiece>>();
        _scanner.Take("[");
        for (_scanner.SkipBlankLines(); !_scanner.Take("]"); SkipSeparator())
        {
            if (_scanner.AtEnd || _scanner.Current == '}')
            {
                throw new ConfigurationException(opening, "This '[' is never closed.");
            }

            var item = ParseValue(insideList: true);
            items.Add(item.Count > 0 ? item : throw _scanner.Unexpected("text or a number in the list"));
        }

        return new ListPiece(items);
    }

    private SubstitutionPiece ParseSubstitution()
    {
        var at = _scanner.Here;
        _scanner.Take("${");
        var optional = _scanner.Take("?");
        var path = _scanner.ReadPath();
        return _scanner.Take("}") ? new SubstitutionPiece(path, optional, at) : throw _scanner.Unexpected("'}'");
    }

    private void ParseInclude(IReadOnlyList<string> prefix, Place at)
    {
        var required = _scanner.Take("required(");
        var wrapped = _scanner.Take("file(");
        var name = _scanner.Current == '"' ? _scanner.ReadQuoted() : throw _scanner.Unexpected("a file's name in quotes");
        if ((wrapped && !_scanner.Take(")")) || (required && !_scanner.Take(")")))
        {
            throw _scanner.Unexpected("')'");
        }

        var file = at.Resolve(name);
        if (_openFiles.Contains(file))
        {
            throw new ConfigurationException(at, $"'{name}' includes itself.");
        }

        // HOCON passes over a missing file unless it is required. Here that would stop its jobs without a word.
        new HoconParser(file, TextFiles.Read(file, at), _assignments, _openFiles).ParseDocument(prefix);
    }

    private void SkipTo(string openings, string expected)
    {
        var missing = _scanner.Unexpected(expected);
        _scanner.SkipBlankLines();
        if (!openings.Contains(_scanner.Current))
        {
            throw missing;
        }
    }

    private void SkipSeparator()
    {
        _scanner.SkipBlankLines();
        _scanner.Take(",");
        _scanner.SkipBlankLines();
    }
}
