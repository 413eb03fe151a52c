namespace Flint.Sql.Errors;

/// <summary>A place in a statement or a script. Lines and columns count from 1.</summary>
public readonly record struct TextPosition(int Line, int Column)
{
    public override string ToString() => $"line {Line}, column {Column}";
}

/// <summary>A mistake at a known place in SQL text.</summary>
public sealed class SqlException(string code, TextPosition at, string reason, ErrorKind kind = ErrorKind.Invalid)
    : FlintException(kind, code, $"{reason} ({at})")
{
    public TextPosition At { get; } = at;

    /// <summary>The message without its position.</summary>
    public string Reason { get; } = reason;
}
