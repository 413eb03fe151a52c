using Flint.Tests.Service;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;

namespace Flint.Tests.Skipping;

public sealed class RewriteLaws(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Property(MaxTest = 25, Replay = "7,13")]
    public Property A_query_gives_the_same_rows_with_and_without_its_indexes() =>
        Prop.ForAll(GeneratedTable.Any.ToArbitrary(), async table =>
        {
            var flint = await shared.InNewDatabaseAsync();
            await flint.RunAsync(
                $"CREATE TABLE t ({GeneratedTable.Schema}, unindexed INT) USING json LOCATION '{{dir}}/t'",
                $"CREATE SKIPPING INDEX ON t {table.Skipping}",
                $"CREATE INDEX ix ON t {table.Covering}");
            foreach (var happening in table.Events)
            {
                await ApplyAsync(flint, happening);
            }

            // Only the first half can be answered by the covering index.
            var selects = table.Conditions.Select((condition, i) =>
                $"SELECT {i}, n, big, x, f, price, s, day, time, ok, {(i < 6 ? "NULL" : "unindexed")} FROM t WHERE {condition}");
            await flint.SameRowsAsync(string.Join("\nUNION ALL ", selects));
        });

    private static async Task ApplyAsync(TestFlint flint, TableEvent happening)
    {
        // The padding makes the files dearer than a covering index.
        var lines = happening.Lines.Select(line => line.PadRight(20_000));
        switch (happening.Kind)
        {
            case "write":
                flint.Write(happening.File, lines);
                break;
            case "append":
                await File.AppendAllLinesAsync(Path.Combine(flint.Folder, happening.File), lines);
                break;
            case "delete":
                File.Delete(Path.Combine(flint.Folder, happening.File));
                break;
            default:
                await flint.RunAsync("REFRESH SKIPPING INDEX ON t", "REFRESH INDEX ix ON t");
                break;
        }
    }
}
