using Flint.Sql.Incremental;
using Flint.Sql.Planning.Steps;
using Flint.Streams.Batches.Evaluation;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Sql;

public sealed class PartialsProperties
{
    private const string Schema =
        "time TIMESTAMP, k STRING, n BIGINT, x DOUBLE, price DECIMAL(9,2), wide DECIMAL(38,2), tags ARRAY<STRING>";
    private const long Second = 1_000_000;

    private static readonly string[] Groupings =
    [
        "k FROM t GROUP BY k",
        "x FROM t GROUP BY x",
        "0 FROM t",
        "window FROM t GROUP BY TUMBLE(time, '1 minute')",
        "window.end, k FROM t GROUP BY HOP(time, '50 seconds', '20 seconds'), k HAVING count(*) > 1",
        "tag FROM t LATERAL VIEW OUTER explode(tags) AS tag GROUP BY tag",
        "city FROM t LEFT JOIN sites USING (k) GROUP BY city",
        "k, grouping_id() FROM t GROUP BY ROLLUP(k)",
        "k FROM (TABLE t UNION ALL SELECT * FROM t WHERE n > 0) GROUP BY k ORDER BY count(*) DESC, k LIMIT 2",
    ];

    private static readonly string[] Aggregates =
    [
        "count(*), count(n, k), count_if(n > 1), sum(n), sum(x), sum(price), sum(wide), avg(price), avg(x), bit_xor(n)",
        "min(k), max(x), max(tags), min_by(k, n), max_by(tags, k), bool_and(n > 0), bool_or(n > 2), any_value(k)",

        // Adding pi keeps the exact results away from the ties of rounding.
        "round(stddev(x) + pi(), 6), round(var_pop(price) + pi(), 6), round(covar_pop(x, price) + pi(), 6)",
        "count(DISTINCT x), count(DISTINCT k, n), sum(DISTINCT n), sum(DISTINCT wide), avg(DISTINCT price), " +
        "approx_count_distinct(k)",
        "collect_set(x), sort_array(collect_list(n) FILTER (WHERE k = 'a')), median(price), percentile_approx(x, array(0.2, " +
        "0.9))",
    ];

    private static readonly Gen<Event> Events =
        from seconds in Gen.Frequency((1, Gen.Constant<int?>(null)), (9, Gen.Choose(-100, 200).Select(value => (int?)value)))
        from key in Gen.Elements("'a'", "'b'", "'c'", "null")
        from number in Gen.Elements("1", "2", "-3", "null", $"{long.MaxValue}")
        from real in Gen.Elements("0.0", "-0.0", "1.5", "-8", "'NaN'", "null")
        from price in Gen.Elements("1.25", "7.00", "-0.31", "null")
        from wide in Gen.Elements("0.01", "-5", new string('9', 36), "-" + new string('9', 36), "null")
        from tags in Gen.Elements("null", "[]", "['x']", "['x', null, 'y']")
        select new Event(seconds, $"'k': {key}, 'n': {number}, 'x': {real}, 'price': {price}, 'wide': {wide}, 'tags': {tags}");

    private static readonly Gen<Event[][]> Batches =
        Gen.Choose(1, 4).SelectMany(count => Gen.Choose(0, 12).SelectMany(size => Events.ArrayOf(size)).ArrayOf(count));

    [Property(Replay = "1,3", MaxTest = 100)]
    public Property Merging_stored_partials_over_any_batching_equals_the_batch_query() => Prop.ForAll(
        Arb.From(Gen.Elements(Aggregates).Zip(Gen.Elements(Groupings))),
        Arb.From(Batches),
        (shape, batches) =>
        {
            var query = $"SELECT {shape.Item1}, {shape.Item2}";
            using var tables = Tables(batches.SelectMany(batch => batch));
            var plan = (AggregatePlan)tables.PlanStream(query, OutputMode.Complete);

            var rows = RunInBatches(tables, plan, batches);

            Assert.Equal(Comparable(tables.Rows(query)), Comparable(rows));
        });

    [Property(Replay = "5,7", MaxTest = 60)]
    public Property A_row_counts_in_its_open_windows_and_is_set_aside_if_it_has_none() => Prop.ForAll(
        Arb.From(Gen.Elements((60, 60), (50, 20), (90, 30))),
        Arb.From(Gen.Choose(-12, 22).Select(tens => tens * 10).Zip(Gen.Choose(0, 200))),
        Arb.From(Events.ArrayOf(20)),
        (window, clock, events) =>
        {
            var ((size, slide), (watermark, horizon)) = (window, clock);
            using var tables = Tables(events);
            var plan = (AggregatePlan)tables.PlanStream(
                $"SELECT count(*) FROM t GROUP BY HOP(time, '{size} seconds', '{slide} seconds')");
            tables.Bind(plan.Streams);
            var observed = new NewestTimes(horizon * Second);
            using var tap = tables.Session.Tap(observed.Take);
            var partials =
                plan.Partials(watermark * Second, horizon * Second, (time, split) => tap.Aggregate($"{time}, {split}"));
            tables.Session.Execute($"CREATE TEMP TABLE batch AS {partials}");

            var times = events.Select(row => row.Seconds).OfType<int>().ToList();
            var openEnds = times.ConvertAll(time =>
                Enumerable.Range(time + 1, size).Where(end => (end - size) % slide == 0 && end > watermark));
            var late = openEnds.Count(ends => !ends.Any());
            Assert.Equal(
                openEnds.SelectMany(ends => ends).CountBy(end => end).Select(group => $"[{group.Key},{group.Value}]").Order(),
                tables.Read("SELECT epoch(_wend)::INT, s0 FROM batch WHERE _aside IS NULL", "a INT, b BIGINT").Order());
            var census = PartialsCensus.Of("batch", tables.Session, default);
            Assert.Equal(
                (late, events.Length - times.Count, times.Count(time => time > horizon)),
                (census.Late.Count, census.Timeless.Count, census.Ahead));
            Assert.Equal(openEnds.SelectMany(ends => ends).Distinct().Order().Select(end => end * Second), census.WindowEnds);
            Assert.Equal(
                times.Where(time => time <= horizon).Order().TakeLast(1).Select(time => time * Second), observed.BySplit.Values);
        });

    [Property(Replay = "9,11", MaxTest = 60)]
    public void A_window_starts_where_exact_division_puts_it(int seed)
    {
        var random = new Random(seed);
        var slide = random.NextInt64(1, 1L << random.Next(1, 50));
        var window = new TimeWindow(slide, slide, random.NextInt64(1 - slide, slide));
        var edges = Enumerable.Range(1, 62)
            .Select(bits => (random.NextInt64(-(1L << bits), 1L << bits) / slide * slide) + window.Offset);
        var times = edges.SelectMany(edge => new[] { edge - 1, edge, edge + 1, edge + random.NextInt64(slide) }).ToList();
        using var tables = Tables([]);

        var starts = tables.Read(
            $"SELECT epoch_us({window.LastStart("make_timestamp(t)")}) FROM unnest([{string.Join(", ", times)}]) AS given(t)",
            "start BIGINT");

        var exact = times.Select(time => time - ((((time - window.Offset) % slide) + slide) % slide));
        Assert.Equal(exact.Select(start => $"[{start}]").Order(), starts.Order());
    }

    [Fact]
    public void A_percentile_of_many_values_is_close_and_bounded_and_ignores_batching()
    {
        var events = Enumerable.Range(1, 40_000).Select(number => new Event(0, $"'n': {number * 7919 % 40_000}")).ToArray();
        const string Query = "SELECT percentile_approx(n, array(0, 0.5, 0.99)) FROM t";
        using var tables = Tables(events);
        var plan = (AggregatePlan)tables.PlanStream(Query, OutputMode.Complete);

        var result = RunInBatches(tables, plan, [events[..100], events[100..25_000], events[25_000..]]).Single();

        Assert.Equal(tables.Rows(Query).Single(), result);
        Assert.All(
            result.Trim('[', ']').Split(',').Select(int.Parse).Zip([0, 19_999, 39_599]),
            pair => Assert.InRange(pair.First, pair.Second - 40, pair.Second));
        var size = tables.Read($"SELECT octet_length(s0) FROM ({plan.Partials(null, 0)})", "size BIGINT")
            .Single();
        Assert.InRange(int.Parse(size[1..^1]), 1, 161_000);
    }

    /// <summary>The two zeros are equal, so either may be a group's least or greatest value.</summary>
    private static IEnumerable<string> Comparable(List<string> rows) =>
        rows.Select(row => row.Replace("-0.0,", "0.0,").Replace("-0.0]", "0.0]")).Order();

    private static QueryHarness Tables(IEnumerable<Event> events) => new QueryHarness()
        .WithTable("t", Schema, events.Select(row => row.Json))
        .WithTable(
            "sites",
            "k STRING, city STRING",
            "{'k': 'a', 'city': 'Oslo'}",
            "{'k': 'a', 'city': 'Rome'}",
            "{'k': 'b', 'city': 'Rome'}");

    private static List<string> RunInBatches(QueryHarness tables, AggregatePlan plan, Event[][] batches)
    {
        var folder = Directory.CreateTempSubdirectory();
        try
        {
            foreach (var (number, batch) in batches.Index())
            {
                tables.Bind(plan.Lookups);
                tables.Bind(plan.Streams, batch.Select(row => row.Json));
                var groups = plan.Partials(null, long.MaxValue);
                var partials = $"SELECT {plan.StateColumns} FROM ({groups}) WHERE _aside IS NULL";
                var path = Path.Combine(folder.FullName, $"{number}.parquet");
                tables.Session.WriteParquet(
                    plan.Merge(number == 0 ? $"({partials})" : $"({partials} UNION ALL FROM state)"), path);
                tables.Session.BindParquet("state", [path]);
            }

            return tables.Read(plan.Finish("state"), plan.Columns);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private sealed record Event(int? Seconds, string OtherFields)
    {
        public string Json => $"{{'time': {Seconds?.ToString() ?? "null"}, {OtherFields}}}";
    }
}
