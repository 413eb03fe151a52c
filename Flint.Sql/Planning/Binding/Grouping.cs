using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>
/// Builds an <see cref="AggregateStep"/>, and rewrites expressions over rows into expressions over its groups.
/// For grouping sets each row is repeated once per set, with NULL for the keys that the set leaves out.
/// </summary>
internal sealed class Grouping
{
    private readonly PlanningContext _context;
    private readonly StepBuilder _rows;
    private readonly TextPosition _at;
    private readonly List<Expr> _keys;
    private readonly List<HashSet<Expr>>? _sets;
    private readonly PlanColumn? _setNumber;
    private readonly OrderedDictionary<Expr, PlanColumn> _keyColumns = [];
    private readonly OrderedDictionary<Expr, Definition> _accumulations = [];

    /// <param name="sets">Positions in <paramref name="keys"/>, or null for plain grouping.</param>
    public Grouping(
        PlanningContext context,
        Step input,
        IReadOnlyList<Expr> keys,
        IReadOnlyList<IReadOnlyList<int>>? sets,
        TextPosition at)
    {
        var reduced = keys.Select(key => key is TimeWindowValue window ? window.Start : Keys.Comparable(key, "Grouping", at))
            .ToList();
        (_context, _rows, _at, _keys) = (context, new StepBuilder(context, input), at, [.. reduced.Distinct()]);
        _sets = sets?.Select(set => set.Select(position => reduced[position]).ToHashSet()).ToList();
        if (_sets is not null)
        {
            var numbers = _rows.Define(new Call(new ArrayType(SqlType.BigInt), $"range({_sets.Count})"));
            var setNumber = _setNumber = context.NewColumn(SqlType.BigInt);
            _rows.Add(rows => new ExplodeStep(rows, numbers, Outer: false, setNumber, context.NewColumn(SqlType.Int)));
        }

        foreach (var key in _keys)
        {
            var isInAllSets = _sets?.TrueForAll(set => set.Contains(key)) ?? true;
            var value = isInAllSets
                ? key
                : Accumulation.Only(key, BySet(SqlType.Boolean, set => set.Contains(key) ? "true" : "false"));
            _keyColumns[key] = _rows.Define(Keys.ForGrouping(value));
        }
    }

    /// <summary>Removes duplicate rows.</summary>
    public static Projection Distinct(Projection rows, string clause, PlanningContext context, TextPosition at)
    {
        var grouping = new Grouping(
            context, rows.Input, [.. rows.Values.Select(value => Keys.Comparable(value, clause, at))], null, at);
        return new Projection(grouping.Build(), [.. rows.Values.Select(value => grouping.Lift(value, at))]);
    }

    /// <summary>Columns that are made above the aggregate, such as a generator's, and so need no grouping.</summary>
    public HashSet<PlanColumn> Exempt { get; } = [];

    public AggregateStep Build() =>
        new(
            _rows.Build(),
            [.. _keyColumns.Values.Append(_setNumber).OfType<PlanColumn>().Distinct()],
            [.. _accumulations.Values],
            _at);

    public Expr Lift(Expr value, TextPosition at) => value.Rewrite(part => part switch
    {
        // A function may need its constants as such, even if one of them is also a key.
        Literal when !ReferenceEquals(part, value) => part,
        Accumulation accumulation => Accumulate(accumulation),
        GroupingFlags flags => Flags(flags),
        _ when _keyColumns.TryGetValue(part, out var key) => key,
        PlanColumn column when !Exempt.Contains(column) => throw new SqlException("MISSING_AGGREGATION", at,
            $"{column.Display} has no single value in a group. Add it to GROUP BY, or put it inside an aggregate such as max()."),
        _ => null,
    });

    private PlanColumn Accumulate(Accumulation accumulation)
    {
        if (!_accumulations.TryGetValue(accumulation, out var definition))
        {
            var argument = accumulation.Argument is Literal constant ? constant : (Expr)_rows.Define(accumulation.Argument);
            definition = new Definition(_context.NewColumn(accumulation.Type), accumulation.WithChildren([argument]));
            _accumulations[accumulation] = definition;
        }

        return definition.Column;
    }

    private Expr Flags(GroupingFlags flags)
    {
        var keys = flags.Children.Count == 0
            ? _keys
            : [.. flags.Children.Select(key => key is TimeWindowValue window ? window.Start : key)];
        var fault = _sets is null ? "needs ROLLUP, CUBE or GROUPING SETS"
            : flags.Type == SqlType.TinyInt ? (_keys.Contains(keys[0]) ? null : "needs one of the grouping keys")
            : !keys.SequenceEqual(_keys) ? "needs all grouping keys in their order, or no argument"
            : keys.Count >= 64 ? "covers at most 63 keys"
            : null;
        return fault is null
            ? BySet(flags.Type, set => keys.Aggregate(0L, (bits, key) => (bits << 1) | (set.Contains(key) ? 0L : 1L)).ToString())
            : throw new SqlException("GROUPING_COLUMN_MISMATCH", flags.At, $"{flags.Display} {fault}.");
    }

    private Call BySet(SqlType type, Func<HashSet<Expr>, string> constant) =>
        new(
            type,
            $"CAST(list_extract([{string.Join(", ", _sets!.Select(constant))}], {{0}} + 1) AS {EngineTypes.NameOf(type)})",
            _setNumber!);
}
