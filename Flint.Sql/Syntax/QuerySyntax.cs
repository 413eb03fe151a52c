using Flint.Sql.Errors;

namespace Flint.Sql.Syntax;

internal abstract record QuerySyntax(TextPosition At);

internal sealed record WithSyntax(IReadOnlyList<NamedQuerySyntax> Definitions, QuerySyntax Body, TextPosition At)
    : QuerySyntax(At);

internal sealed record NamedQuerySyntax(AliasSyntax Alias, QuerySyntax Query);

internal sealed record SelectSyntax(IReadOnlyList<SelectItemSyntax> Items, TextPosition At) : QuerySyntax(At)
{
    public bool Distinct { get; init; }

    public RelationSyntax? From { get; init; }

    public ExpressionSyntax? Where { get; init; }

    public GroupingSyntax? GroupBy { get; init; }

    public ExpressionSyntax? Having { get; init; }

    public IReadOnlyList<NamedWindowSyntax> Windows { get; init; } = [];

    public static SelectSyntax Star(TextPosition at) => new([new SelectItemSyntax(new StarSyntax([], at), [])], at);
}

/// <param name="Aliases">At most one, except after a generator.</param>
internal sealed record SelectItemSyntax(ExpressionSyntax Value, IReadOnlyList<string> Aliases);

/// <summary>GROUP BY, with ROLLUP and CUBE spelled out. A plain list of keys is one set.</summary>
/// <param name="Keys">Every key, in the order of its first mention. Empty for GROUP BY ALL.</param>
/// <param name="Sets">The grouping sets as positions in <paramref name="Keys"/>, or null if there are none.</param>
internal sealed record GroupingSyntax(IReadOnlyList<ExpressionSyntax> Keys, IReadOnlyList<IReadOnlyList<int>>? Sets);

internal sealed record NamedWindowSyntax(string Name, WindowSyntax Window);

internal sealed record ValuesSyntax(IReadOnlyList<IReadOnlyList<ExpressionSyntax>> Rows, AliasSyntax? Alias, TextPosition At)
    : QuerySyntax(At);

internal enum SetOperator
{
    Union,
    Intersect,
    Except,
}

/// <summary>Two or more queries that one operator combines from the left.</summary>
internal sealed record SetOperationSyntax(SetOperator Operator, bool All, IReadOnlyList<QuerySyntax> Inputs, TextPosition At)
    : QuerySyntax(At);

/// <summary>A query with ORDER BY, LIMIT or OFFSET.</summary>
internal sealed record OrderedSyntax(
    QuerySyntax Query,
    IReadOnlyList<SortKeySyntax> OrderBy,
    ExpressionSyntax? Limit,
    ExpressionSyntax? Offset,
    TextPosition At) : QuerySyntax(At);

internal sealed record SortKeySyntax(ExpressionSyntax Value, bool Descending, bool NullsFirst);
