using System.Text;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>What LIKE or <c>startswith</c> demands of the start of a text.</summary>
/// <param name="Matches">Holds every text that matches.</param>
/// <param name="Decides">It holds no other.</param>
internal sealed record TextPrefix(Expr Text, ValueRange Matches, bool Decides)
{
    private static readonly Expr AnyText = new ColumnRef("", SqlType.String, "");

    // The calls are recognised by building them, so this follows wherever their form changes.
    private static readonly Expr[] Likes =
        [Predicates.Like(AnyText, Literal.Of("%"), default), Predicates.Like(AnyText, Literal.Of("_"), default)];

    private static readonly Expr StartsWith = FunctionRegistry.Call("startswith", [AnyText, AnyText], default, default);

    public static TextPrefix? Of(Expr predicate)
    {
        if (predicate is not Call { Children: [var text, Literal { Value: string pattern }] })
        {
            return null;
        }

        return IsCallOf(StartsWith) ? new(text, ValueRange.StartingWith(Encoding.UTF8.GetBytes(pattern)), Decides: true)
            : Likes.Any(IsCallOf) ? OfPattern(text, pattern)
            : null;

        bool IsCallOf(Expr form) => form.WithChildren(predicate.Children).Equals(predicate);
    }

    /// <param name="pattern">Its escape is the backslash.</param>
    private static TextPrefix OfPattern(Expr text, string pattern)
    {
        var start = new StringBuilder();
        var rest = pattern.AsSpan();
        while (rest is [not ('%' or '_'), ..])
        {
            rest = rest is ['\\', _, ..] ? rest[1..] : rest;
            start.Append(rest[0]);
            rest = rest[1..];
        }

        var key = Encoding.UTF8.GetBytes(start.ToString());
        var matches = rest.IsEmpty ? ValueRange.Between(key, key) : ValueRange.StartingWith(key);
        return new(text, matches, Decides: !rest.ContainsAnyExcept('%'));
    }
}
