using Flint.Sql.Incremental;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>
/// The engine spills groups to disk by itself, but not the collections in them. Where those outgrow memory, a grouping is run
/// for one share of the keys at a time, into a table that can spill.
/// </summary>
internal sealed class GroupPasses(AggregatePlan plan, BatchWork work)
{
    private int _tables;

    /// <summary>A relation with one row for each group of the partials.</summary>
    public string Merge(string partials) =>
        work.Passes == 1 ? $"({plan.Merge(partials)})" : Fill($"merged{_tables++}", plan.Merge(partials));

    /// <param name="grouping">Gives the keys, on which the engine then filters before it groups.</param>
    /// <returns>The table.</returns>
    public string Fill(string table, string grouping)
    {
        var keys = string.Join(", ", plan.Keys.Select(key => key.Name).DefaultIfEmpty("0"));
        for (var pass = 0; pass < work.Passes; pass++)
        {
            var into = pass == 0 ? $"CREATE OR REPLACE TEMP TABLE {table} AS" : $"INSERT INTO {table}";
            var share = work.Passes == 1 ? grouping : $"FROM ({grouping}) WHERE hash({keys}) BETWEEN {HashesOf(pass)}";
            work.Session.Execute($"{into} {share}", work.Cancellation);
        }

        return table;
    }

    // A range, because the engine moves no arithmetic that could fail ahead of a grouping.
    private string HashesOf(int pass)
    {
        var width = (UInt128.One << 64) / (uint)work.Passes;
        return $"{width * (uint)pass}::UBIGINT AND {(width * (uint)(pass + 1)) - 1}::UBIGINT";
    }
}
