using Flint.Streams;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Streaming;

public sealed class CrashLaws
{
    private const string OneFilePerBatch = """incremental_refresh = true, extra_options = '{"t": {"maxFilesPerTrigger": "1"}}'""";

    private static readonly Gen<string> Views = Gen.Frequency(
        (3, GeneratedView.Any.Select(view => $"{view.Query("t")} WITH ({view.Options})")),
        (1, Gen.Constant($"SELECT host, n FROM t WITH ({OneFilePerBatch})")),
        (1, Gen.Constant($"SELECT host, n FROM t WHERE host IS NOT NULL WITH ({OneFilePerBatch}, id_expression = 'host')")),
        (1, Gen.Constant("SELECT host, count(*) AS n FROM t GROUP BY host")));

    [Property(MaxTest = 18, Replay = "4,7")]
    public Property Crashes_change_neither_an_index_nor_its_counters()
    {
        var crashPoints = Gen.Choose(0, 3).Zip(Gen.Elements(true, false)).ArrayOf(5);
        return Prop.ForAll(
            Views.ToArbitrary(), LogRows.Deliveries.ToArbitrary(), crashPoints.ToArbitrary(), async (view, deliveries, crashes) =>
        {
            await using var proxied = await ProxiedFlint.StartAsync();
            var undisturbed = await RunAsync(proxied.Flint, view, deliveries, _ => Task.CompletedTask);
            var crashed = await RunAsync(proxied.Flint, view, deliveries, delivery =>
                proxied.CrashAtAsync(
                    "REFRESH MATERIALIZED VIEW v",
                    crashes[delivery].Item1,
                    crashes[delivery].Item2,
                    request => request.Method == "POST"));

            Assert.Equal(undisturbed.Documents, crashed.Documents);
            Assert.Equal(undisturbed.Counters, crashed.Counters);
        });
    }

    [Property(MaxTest = 5, Replay = "9,3")]
    public Property Passing_faults_change_neither_an_index_nor_its_counters() =>
        Prop.ForAll(
            Views.ToArbitrary(),
            LogRows.Deliveries.ToArbitrary(),
            Gen.Choose(0, 9999).ToArbitrary(),
            async (view, deliveries, seed) =>
        {
            await using var proxied = await ProxiedFlint.StartAsync();
            var undisturbed = await RunAsync(proxied.Flint, view, deliveries, _ => Task.CompletedTask);
            var random = new Random(seed);
            proxied.Proxy.Choose = request => request.IsBulk && random.Next(3) == 0 ? ProxyFaults.Passing(random, request) : null;
            var disturbed = await RunAsync(proxied.Flint, view, deliveries, _ => Task.CompletedTask);

            Assert.Equal(undisturbed.Documents, disturbed.Documents);
            Assert.Equal(undisturbed.Counters, disturbed.Counters);
        });

    private static async Task<(string[] Documents, IndexCounters Counters)> RunAsync(
        TestFlint flint, string view, LogRow[][][] deliveries, Func<int, Task> disturb)
    {
        await flint.UseNewDatabaseAsync();
        flint.Write("t/broken.json", "{\"host\": ");
        await flint.SqlAsync($"CREATE TABLE t {LogRow.Table} LOCATION '{{dir}}/t'");
        await flint.SqlAsync($"CREATE MATERIALIZED VIEW v AS {view}");
        foreach (var (delivery, files) in deliveries.Index())
        {
            foreach (var (file, rows) in files.Index())
            {
                flint.Write($"t/{delivery}-{file}.json", rows.Select(row => row.ToString()));
            }

            await disturb(delivery);
            await flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        }

        Assert.Single(await flint.PhysicalIndexesAsync("v"));
        return ([.. (await flint.DocumentsAsync("v")).Values.Order()], (await flint.StatusAsync("v")).Counters);
    }
}
