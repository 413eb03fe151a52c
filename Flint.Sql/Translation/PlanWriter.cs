using System.Collections.Immutable;
using System.Diagnostics;
using Flint.Sql.Aggregates;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Translation;

/// <param name="From">
/// Engine SQL to put after FROM, perhaps with a WHERE clause. It has the plan's columns under their engine names.
/// </param>
/// <param name="Sources">The step behind each of the scans.</param>
internal sealed record Translated(string From, IReadOnlyList<TableScan> Scans, IReadOnlyList<ScanStep> Sources)
{
    public IReadOnlyList<TableScan> ScansOf(Func<ScanStep, bool> isWanted) => [.. Scans.Where((_, i) => isWanted(Sources[i]))];
}

/// <summary>Writes a plan as nested engine queries. The engine's optimiser flattens them.</summary>
internal sealed class PlanWriter
{
    private readonly List<TableScan> _scans = [];
    private readonly List<ScanStep> _sources = [];
    private readonly ColumnUsage _usage;
    private readonly string _scanPrefix;
    private long? _limitOfNextScan;

    private PlanWriter(ColumnUsage usage, string scanPrefix) => (_usage, _scanPrefix) = (usage, scanPrefix);

    /// <param name="results">All that the caller will read from the plan's rows.</param>
    public static Translated Translate(Step plan, IEnumerable<Expr> results, string scanPrefix = "scan")
    {
        var writer = new PlanWriter(new ColumnUsage(plan, results), scanPrefix);
        return new Translated(writer.From(plan, []), writer._scans, writer._sources);
    }

    /// <param name="conditions">The conjuncts above this step that its rows must satisfy to matter.</param>
    private string From(Step step, ImmutableList<Expr> conditions) => step switch
    {
        FilterStep filter =>
            $"{Table(filter.Input, conditions.AddRange(StepBuilder.Conjuncts(filter.Condition)))} WHERE " +
            $"{filter.Condition.ToSql()}",
        ExtendStep extend when !_usage.Needed(extend.Definitions).Any() => From(extend.Input, conditions),
        _ => Table(step, conditions),
    };

    private string Table(Step step, ImmutableList<Expr> conditions) => $"({Query(step, conditions)})";

    private string Query(Step step, ImmutableList<Expr> conditions) => step switch
    {
        ScanStep scan => Scan(scan, conditions),
        ValuesStep values => Values(values),
        RangeStep range => $"SELECT range AS {range.Column.ToSql()} FROM range({range.Start}, {range.End}, {range.Increment})",
        SuppliedStep supplied => supplied.Sql,
        FilterStep => $"SELECT * FROM {From(step, conditions)}",
        ExtendStep extend => Extend(extend, conditions),
        JoinStep join => Join(join, conditions),
        AggregateStep aggregate => Aggregate(aggregate),
        ExplodeStep explode => Explode(explode, conditions),
        TimeWindowStep window => TimeWindow(window, conditions),
        OrderStep order => Order(order, conditions),
        SetStep set => Combine(set, _usage.Needed(set), 0, set.Branches.Count),
        _ => throw new UnreachableException($"There is no rule for {step.GetType().Name}."),
    };

    private string Scan(ScanStep step, ImmutableList<Expr> conditions)
    {
        var (scan, sql) = ScanWriter.Write(step, $"{_scanPrefix}{_scans.Count}", _usage, conditions);
        _scans.Add(scan with { Limit = scan.Filters.Count == conditions.Count ? _limitOfNextScan : null });
        _limitOfNextScan = null;
        _sources.Add(step);
        return sql;
    }

    private static string Values(ValuesStep values) =>
        $"SELECT * FROM (VALUES {string.Join(", ", values.Rows.Select(row => $"({SelectText.List(row)})"))}) " +
        $"AS literal_rows({SelectText.List(values.Columns)})";

    private string Extend(ExtendStep extend, ImmutableList<Expr> conditions)
    {
        var definitions = _usage.Needed(extend.Definitions).ToList();
        if (definitions.Count == 0)
        {
            return Query(extend.Input, conditions);
        }

        var from = From(extend.Input, definitions.Exists(definition => definition.Value is WindowCall) ? [] : conditions);
        return $"SELECT *, {string.Join(", ", definitions.Select(Defined))} FROM {from}";
    }

    private string Defined(Definition definition) =>
        $"{(definition.Value is Subquery subquery ? Subquery(subquery.Body) : definition.Value.ToSql())} AS " +
        $"{definition.Column.ToSql()}";

    private string Subquery(SubqueryBody body)
    {
        var from = From(body.Plan, []);
        var results = SelectText.List(body.Results);
        var equalities = body.Parameters.Zip(body.Results, (left, right) => $"{left.ToSql()} = {right.ToSql()}");
        var compared = $"(SELECT {string.Join(" AND ", equalities)} AS same FROM {from})";

        // With several columns the engine's own IN takes no correlation, and gives NULL for rows that differ but hold a NULL.
        return body.Kind switch
        {
            SubqueryKind.Scalar => $"(SELECT {results} FROM {from})",
            SubqueryKind.Exists => $"EXISTS (SELECT 1 FROM {from})",
            _ when body.Results.Count == 1 => $"({body.Parameters[0].ToSql()} IN (SELECT {results} FROM {from}))",
            SubqueryKind.Matches => $"EXISTS (SELECT 1 FROM {compared} WHERE same)",
            _ => $"(SELECT CASE WHEN bool_or(same) THEN true WHEN count(*) = count(same) THEN false END FROM {compared})",
        };
    }

    private string Join(JoinStep join, ImmutableList<Expr> conditions)
    {
        // A side that is padded with NULLs could come to satisfy a condition by losing rows.
        var own = join.Condition is null ? [] : StepBuilder.Conjuncts(join.Condition).ToImmutableList();
        var (left, right) = join.Kind switch
        {
            JoinKind.Inner or JoinKind.Semi => (conditions.AddRange(own), conditions.AddRange(own)),
            JoinKind.Left or JoinKind.Anti => (conditions, own),
            JoinKind.Right => (own, conditions),
            _ => (ImmutableList<Expr>.Empty, ImmutableList<Expr>.Empty),
        };
        return $"SELECT * FROM {Table(join.Left, left)} {join.Kind.ToString().ToUpperInvariant()} JOIN " +
            $"{(join.Lateral ? "LATERAL " : "")}{Table(join.Right, right)} ON {join.Condition?.ToSql() ?? "true"}";
    }

    private string Aggregate(AggregateStep aggregate)
    {
        var keys = aggregate.Keys.Select(key => key.ToSql()).ToList();
        var order = OrderBy(SortedBy(aggregate.Input));
        var folds = _usage.Needed(aggregate.Accumulations)
            .Select(definition => $"{((Accumulation)definition.Value).ToSql(order)} AS {definition.Column.ToSql()}");
        var items = keys.Concat(folds).DefaultIfEmpty("count(*)");
        return $"SELECT {string.Join(", ", items)} FROM {From(aggregate.Input, [])}{SelectText.Clause("GROUP BY", keys)}";
    }

    /// <summary>The engine's threads share out sorted rows, so first, last and collect_list must be told their order.</summary>
    private static IReadOnlyList<SortKey> SortedBy(Step step) => step switch
    {
        OrderStep { Keys.Count: > 0 } order => order.Keys,
        OrderStep or ExtendStep or FilterStep or TimeWindowStep => SortedBy(((UnaryStep)step).Input),
        _ => [],
    };

    private static string OrderBy(IEnumerable<SortKey> keys) =>
        SelectText.Clause("ORDER BY", keys.Select(key => $"{key.Value.ToSql()} {key.Direction}"));

    private string Explode(ExplodeStep explode, ImmutableList<Expr> conditions)
    {
        var array = explode.Array.ToSql();
        var padded = $"CASE WHEN len({array}) > 0 THEN {array} ELSE [NULL] END";
        var ordinal = _usage.Needs(explode.Ordinal)
            ? $", CAST(unnest(range(len({array}))) AS INTEGER) AS {explode.Ordinal.ToSql()}"
            : "";
        var element = $"unnest({(explode.Outer ? padded : array)}) AS {explode.Element.ToSql()}";
        return $"SELECT *, {element}{ordinal} FROM {From(explode.Input, conditions)}";
    }

    private string TimeWindow(TimeWindowStep step, ImmutableList<Expr> conditions)
    {
        var (time, window) = (step.Time.ToSql(), step.Window);
        var last = window.LastStart(time);
        var starts = $"range(epoch_us({last}), epoch_us({time}) - {window.Size}, -{window.Slide})";
        var start = window.Slides ? $"make_timestamp(unnest(coalesce({starts}, [NULL])))" : last;
        var filter = step.KeepsTimeless ? "" : $" WHERE {time} IS NOT NULL";
        return $"SELECT *, {start} AS {step.Start.ToSql()} FROM {Table(step.Input, conditions)}{filter}";
    }

    private string Order(OrderStep order, ImmutableList<Expr> conditions)
    {
        _limitOfNextScan = order.Keys.Count == 0 && OnlyFiltersOneScan(order.Input) ? (long?)order.Limit + order.Offset : null;
        return $"SELECT * FROM {From(order.Input, order.Cuts ? [] : conditions)}{OrderBy(order.Keys)}" +
            (order.Limit is null ? "" : $" LIMIT {order.Limit}") +
            (order.Offset == 0 ? "" : $" OFFSET {order.Offset}");
    }

    private static bool OnlyFiltersOneScan(Step step) => step switch
    {
        ScanStep => true,
        FilterStep filter => OnlyFiltersOneScan(filter.Input),
        ExtendStep extend => !extend.Expressions.Any(value => value is WindowCall) && OnlyFiltersOneScan(extend.Input),
        _ => false,
    };

    /// <summary>Halves the branches, so that a long UNION ALL is no deep tree for the engine either.</summary>
    private string Combine(SetStep set, IReadOnlyList<int> columns, int first, int count)
    {
        if (count > 1)
        {
            var half = count / 2;
            var quantifier = set.All || set.Operator == SetOperator.Union ? "ALL" : "DISTINCT";
            return $"({Combine(set, columns, first, half)}) {set.Operator.ToString().ToUpperInvariant()} {quantifier} " +
                $"({Combine(set, columns, first + half, count - half)})";
        }

        var branch = set.Branches[first];
        var items = columns.Select(i => $"{branch.Values[i].ToSql()} AS {set.Columns[i].ToSql()}")
            .DefaultIfEmpty($"NULL AS {set.Columns[0].ToSql()}");
        return $"SELECT {string.Join(", ", items)} FROM {From(branch.Input, [])}";
    }
}
