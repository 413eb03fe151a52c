using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Parsing;

/// <summary>Reads what follows GROUP BY, and spells out the sets that ROLLUP and CUBE stand for.</summary>
internal sealed class GroupingParser(TokenReader tokens)
{
    private readonly List<ExpressionSyntax> _keys = [];
    private readonly TextPosition _at = tokens.Current.At;

    public GroupingSyntax Parse()
    {
        if ((tokens.Peek().EndsStatement || tokens.Peek().Is(")") || Keywords.StartsClause(tokens.Peek()))
            && tokens.Accept("ALL"))
        {
            return new GroupingSyntax([], null);
        }

        var hasSets = false;
        var factors = tokens.List(() =>
        {
            var sets = TrySets();
            hasSets |= sets is not null;
            return sets ?? [[Key()]];
        });
        if (hasSets)
        {
            return new GroupingSyntax(_keys, Product(factors));
        }

        List<int[]> keys = [.. factors.Select(factor => factor[0])];
        return new GroupingSyntax(
            _keys, tokens.Accept("WITH", "ROLLUP") ? Rollup(keys) : tokens.Accept("WITH", "CUBE") ? Cube(keys) : TrySets());
    }

    private List<int[]>? TrySets() => tokens.Nested(() =>
        tokens.LooksAt("ROLLUP", "(") && tokens.Accept("ROLLUP") ? Rollup(tokens.ParenthesizedList(Set))
        : tokens.LooksAt("CUBE", "(") && tokens.Accept("CUBE") ? Cube(tokens.ParenthesizedList(Set))
        : tokens.Accept("GROUPING", "SETS")
            ? Bounded(tokens.ParenthesizedList(() => TrySets() ?? [Set()]).SelectMany(sets => sets))
        : tokens.Accept("(", ")") ? [[]]
        : null);

    private int Key() => Add(ExpressionParser.Parse(tokens));

    private int Add(ExpressionSyntax key)
    {
        _keys.Add(key);
        return _keys.Count - 1;
    }

    private int[] Set()
    {
        var isParenthesized = tokens.Current.Is("(");
        var set = ExpressionParser.Parse(tokens);
        return isParenthesized && set is StructSyntax several
            ? [.. several.Fields.Select(field => Add(field.Value))]
            : [Add(set)];
    }

    private List<int[]> Rollup(List<int[]> parts) =>
        Bounded(
            Enumerable.Range(0, parts.Count + 1).Select(dropped => parts.SkipLast(dropped).SelectMany(part => part).ToArray()));

    private List<int[]> Cube(List<int[]> parts) => Product(parts.Select(part => new List<int[]> { part, Array.Empty<int>() }));

    private List<int[]> Product(IEnumerable<List<int[]>> factors) => factors.Aggregate(
        (List<int[]>)[[]],
        (sets, factor) => Bounded(sets.SelectMany(_ => factor, (left, right) => left.Concat(right).ToArray())));

    private List<int[]> Bounded(IEnumerable<int[]> sets)
    {
        var taken = sets.Take(SqlLimits.GroupingSets + 1).ToList();
        return taken.Count <= SqlLimits.GroupingSets && taken.TrueForAll(set => set.Length <= SqlLimits.KeysInGroupingSet)
            ? taken
            : throw new SqlException("GROUPING_SIZE_LIMIT_EXCEEDED", _at,
                $"GROUP BY can have {SqlLimits.GroupingSets} grouping sets of {SqlLimits.KeysInGroupingSet} keys each. " +
                "List those you need with GROUPING SETS.");
    }
}
