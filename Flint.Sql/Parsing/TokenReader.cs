using System.Runtime.CompilerServices;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>The parsers' place in the tokens, and the count of how deep their tree has become.</summary>
internal sealed class TokenReader(string text, TextPosition origin)
{
    private const int LongestQuotation = 40;

    private readonly List<Token> _tokens = new Lexer(text, origin).ReadAll();
    private int _index;
    private int _depth;
    private int _deepest;

    public Token Current => _tokens[_index];

    public Token Peek(int ahead = 1) => _tokens[Math.Min(_index + ahead, _tokens.Count - 1)];

    public Token Next()
    {
        var token = Current;
        _index = Math.Min(_index + 1, _tokens.Count - 1);
        return token;
    }

    /// <summary>Whether these keywords or symbols come next, in this order.</summary>
    public bool LooksAt(params ReadOnlySpan<string> sequence)
    {
        for (var i = 0; i < sequence.Length; i++)
        {
            if (!Peek(i).Is(sequence[i]))
            {
                return false;
            }
        }

        return true;
    }

    public bool Accept(params ReadOnlySpan<string> sequence)
    {
        var found = LooksAt(sequence);
        _index += found ? sequence.Length : 0;
        return found;
    }

    public bool AcceptAny(params ReadOnlySpan<string> choices)
    {
        var found = Current.IsAny(choices);
        _index += found ? 1 : 0;
        return found;
    }

    public void Expect(params ReadOnlySpan<string> sequence)
    {
        foreach (var expected in sequence)
        {
            if (!Accept(expected))
            {
                throw Unexpected(char.IsLetter(expected[0]) ? expected : $"'{expected}'");
            }
        }
    }

    public string Name(string what = "a name") => Current.IsName ? Next().Text : throw Unexpected(what);

    public QualifiedName QualifiedName(string what = "a name")
    {
        var at = Current.At;
        var parts = Separated(".", () => Name(what));
        if (Current.Is("-") && Current.Start == _tokens[_index - 1].End)
        {
            throw new SqlException("INVALID_IDENTIFIER", at, "A name with a hyphen needs back quotes, as in `web-logs`.");
        }

        return new QualifiedName(parts, at);
    }

    /// <summary>A string, joined with any that follow it.</summary>
    public string String(string what = "a string in quotes")
    {
        var parts = new List<string>();
        while (Current.Kind == TokenKind.String)
        {
            parts.Add(Next().Text);
        }

        return parts.Count > 0 ? string.Concat(parts) : throw Unexpected(what);
    }

    public int Integer(string what = "a whole number")
    {
        if (Current.Kind != TokenKind.Number || !int.TryParse(Current.Text, out var value))
        {
            throw Unexpected(what);
        }

        Next();
        return value;
    }

    public List<T> Separated<T>(string separator, Func<T> item)
    {
        var items = new List<T>();
        do
        {
            items.Add(item());
        }
        while (Accept(separator));
        return items;
    }

    public List<T> List<T>(Func<T> item) => Separated(",", item);

    public T Parenthesized<T>(Func<T> content)
    {
        Expect("(");
        var result = content();
        Expect(")");
        return result;
    }

    public List<T> ParenthesizedList<T>(Func<T> item) => Parenthesized(() => List(item));

    /// <summary>The source from the start of a token to the end of the last one read.</summary>
    public string TextFrom(Token first) => text[first.Start..Math.Max(first.Start, _tokens[Math.Max(_index - 1, 0)].End)];

    /// <summary>Parses something to check it, and gives its text.</summary>
    public SqlFragment Fragment<T>(Func<TokenReader, T> parse)
    {
        var first = Current;
        parse(this);
        return new SqlFragment(TextFrom(first), first.At);
    }

    /// <summary>Parses something that lies one level further down in the tree.</summary>
    public T Nested<T>(Func<T> parse)
    {
        _depth++;
        var result = Spine(parse);
        _depth--;
        return result;
    }

    /// <summary>Parses something that may call <see cref="Deepen"/>, which must not count against its siblings.</summary>
    public T Spine<T>(Func<T> parse)
    {
        var deepestBefore = _deepest;
        _deepest = _depth - 1;
        Deepen();
        var result = parse();
        _deepest = Math.Max(_deepest, deepestBefore);
        return result;
    }

    /// <summary>Notes that what this level has parsed so far becomes the child of a new node, as in <c>a + b + c</c>.</summary>
    public void Deepen()
    {
        if (++_deepest > SqlLimits.Depth || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new SqlException("STATEMENT_TOO_DEEP", Current.At,
                $"The statement nests more than {SqlLimits.Depth} levels deep. Compute its inner parts in a WITH clause.");
        }
    }

    public SqlException Unexpected(string expected)
    {
        var written = text[Current.Start..Current.End];
        var found = Current.Kind == TokenKind.End ? "the end of the text"
            : written.Length > LongestQuotation ? $"'{written[..LongestQuotation]}…'"
            : Current.Kind == TokenKind.String ? $"the string {written}"
            : $"'{written}'";
        var remedy = written == "@" ? " A name with this sign needs back quotes, as in `@timestamp`." : "";
        return new SqlException("PARSE_SYNTAX_ERROR", Current.At, $"Expected {expected}, but found {found}.{remedy}");
    }

    public SqlException Unsupported(string feature, string remedy) =>
        new("UNSUPPORTED_FEATURE", Current.At, $"{feature} is not supported. {remedy}");
}
