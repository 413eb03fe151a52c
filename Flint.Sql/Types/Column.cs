namespace Flint.Sql.Types;

/// <summary>A named, typed column of a table or a result, or a field of a struct. Every column can hold NULL.</summary>
public sealed record Column(string Name, SqlType Type)
{
    /// <summary>The declared name of a sized text column, such as <c>varchar(20)</c>, which queries see as a string.</summary>
    internal string? DeclaredAs { get; init; }
}
