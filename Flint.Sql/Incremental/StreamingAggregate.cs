using System.Diagnostics.CodeAnalysis;
using Flint.Sql.Aggregates;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <summary>
/// A plan cut in two at its aggregate: below it each batch gives partials, and above it merged state gives rows.
/// </summary>
internal sealed record StreamingAggregate : AggregatePlan
{
    private const string LaterScanPrefix = "lookup";

    private readonly IndexResult _result;
    private readonly AggregateStep _aggregate;
    private readonly TimeWindowStep? _window;
    private readonly GroupLineage _above;
    private readonly IReadOnlyList<PartialState> _states;
    private readonly IReadOnlyList<Expr> _origin;
    private readonly string _rows;

    [SetsRequiredMembers]
    public StreamingAggregate(IndexResult result, AggregateStep aggregate, IndexPlanOptions options, PlanningContext context)
    {
        (_result, _aggregate) = (result, aggregate);
        _window = StreamPath.From(aggregate)
            .OfType<TimeWindowStep>()
            .FirstOrDefault(window => aggregate.Keys.Contains(window.Start));
        var stepsAbove = StreamPath.From(result.Plan).TakeWhile(step => !ReferenceEquals(step, aggregate)).Reverse();
        _above = new GroupLineage([.. stepsAbove], aggregate.Keys, _window?.Start);
        var lineage = new RowLineage(context);
        var rows = lineage.Trace(KeepingTimeless(aggregate.Input));
        Check(options);
        _above.Check(options.Mode, context.StatementAt);

        _states =
            [.. aggregate.Accumulations.Select(definition => PartialState.Of((Accumulation)definition.Value, _window?.Time))];
        _origin = rows.Origin;
        var below = PlanWriter.Translate(rows.Plan, [.. aggregate.Expressions, .. rows.Origin, .. _window?.Expressions ?? []]);
        _rows = below.From;

        Columns = result.Columns;
        HasId = result.Id is not null;
        Streams = below.ScansOf(lineage.IsStream);
        Lookups = [.. below.ScansOf(scan => !lineage.IsStream(scan)), .. Finished("state").Scans];
        Ranked = options.Mode == OutputMode.Complete && _above.MixesGroups;
    }

    public override long WindowMicros => _window?.Window.Size ?? 0;

    public override bool Ranked { get; }

    public override bool MergesPlainly =>
        !_aggregate.Accumulations.Any(definition => ((Accumulation)definition.Value).Accumulator.DependsOnOrder)
        && !_states.Any(state => state.Partial.Accumulator == Accumulator.List || state.Partial.Accumulator == Accumulator.Set);

    public override IReadOnlyList<Column> Keys => [.. _aggregate.Keys.Select((key, i) => new Column($"k{i}", key.Type))];

    public override string? WindowKey => _window is null ? null : $"k{_aggregate.Keys.ToList().IndexOf(_window.Start)}";

    public override string StateColumns => string.Join(", ", [.. KeyNames, "_wend", .. _states.Select((_, i) => $"s{i}")]);

    private IEnumerable<string> KeyNames => Keys.Select(key => key.Name);

    public override string Partials(long? watermarkMicros, long horizonMicros, Func<string, string, string>? observe = null)
    {
        var split = _origin[0].ToSql();
        var time = _window is null ? null : new EventTime(_window, watermarkMicros, horizonMicros);
        var aside = time is null
            ? null
            : $"CASE WHEN {time.IsAside} THEN (CAST({split} AS BIGINT) << 44) | {_origin[1].ToSql()} END";
        List<string> items =
        [
            .. _aggregate.Keys.Select((key, i) => $"{key.ToSql()} AS k{i}"),
            $"{WindowEnd(_window?.Start.ToSql())} AS _wend",
            .. _states.Select((state, i) => $"{state.Partial.ToSql()} AS s{i}"),
            $"{time?.Ahead ?? "CAST(0 AS BIGINT)"} AS _ahead",
            $"{aside ?? "CAST(NULL AS BIGINT)"} AS _aside",
            $"{time?.IsTimeless ?? "false"} AS _timeless",
        ];
        if (observe is not null && _window is not null)
        {
            items.Add($"{observe(_window.Time.ToSql(), split)} AS _observed");
        }

        var groups = _aggregate.Keys.Select(key => key.ToSql()).Append(aside).OfType<string>();
        var rows = time?.Counts is { } counts ? $"(SELECT * FROM {_rows}) WHERE {counts}" : _rows;
        return $"SELECT {string.Join(", ", items)} FROM {rows} GROUP BY {string.Join(", ", groups.DefaultIfEmpty("()"))}";
    }

    public override string Merge(string relation)
    {
        string[] items =
            [.. KeyNames, $"{WindowEnd(WindowKey)} AS _wend", .. _states.Select((state, i) => $"{state.Merge($"s{i}")} AS s{i}")];
        return $"SELECT {string.Join(", ", items)} FROM {relation} GROUP BY {string.Join(", ", KeyNames.DefaultIfEmpty("()"))}";
    }

    public override string Finish(string relation) => Finished(relation).Sql;

    private (string Sql, IReadOnlyList<TableScan> Scans) Finished(string relation)
    {
        var columns = _aggregate.Keys.Select((key, i) => $"k{i} AS {key.ToSql()}")
            .Concat(
                _aggregate.Accumulations.Select((definition, i) =>
                    $"{_states[i].Finish($"s{i}")} AS {definition.Column.ToSql()}"));
        var groups = _above.Over(
            new SuppliedStep($"SELECT {string.Join(", ", columns.DefaultIfEmpty("_wend"))} FROM {relation}"));
        var part = groups.Part(_result.Values);
        var translated = PlanWriter.Translate(groups.Plan, [.. _result.Reads, .. groups.Origin, part], LaterScanPrefix);
        var keys = string.Concat(groups.Origin.Select((key, i) => $"{key.ToSql()} AS k{i}, "));
        return ($"SELECT {_result.SelectList}, {keys}{part.ToSql()} AS _part FROM {translated.From}", translated.Scans);
    }

    private string WindowEnd(string? start) => start is null ? "CAST(NULL AS TIMESTAMP)" : _window!.Window.End(start);

    private Step KeepingTimeless(Step step) => _window is null ? step
        : ReferenceEquals(step, _window) ? _window with { KeepsTimeless = true }
        : StreamPath.Over(step, KeepingTimeless(StreamPath.Next(step)!));

    private void Check(IndexPlanOptions options)
    {
        if (_window is null
            && _aggregate.Accumulations.Any(definition => ((Accumulation)definition.Value).Accumulator.DependsOnOrder))
        {
            throw StreamRules.Refusal(_aggregate.At, "without a time window, first and last depend on the order of arrival",
                "Use min_by or max_by with a time, or any_value");
        }

        if (_window is null && options.Mode == OutputMode.Append)
        {
            throw StreamRules.Refusal(
                _aggregate.At,
                "append mode writes only closed windows, and this GROUP BY or DISTINCT has no window",
                "Add TUMBLE(time, '1 minute') to GROUP BY, or set output_mode = 'update' or 'complete'");
        }

        if (_window is not null && options.Mode != OutputMode.Complete && !options.HasWatermark)
        {
            throw new SqlException("MISSING_WATERMARK", _aggregate.At,
                "The query groups by a time window but has no watermark, so no window would ever close. " +
                "Say how late a row may arrive, for example WITH (watermark_delay = '1 minute').");
        }
    }
}
