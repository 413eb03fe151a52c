using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Streams.Batches.Documents;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>What a batch's partials say of its rows and windows. One query finds all of it, as each has a fixed cost.</summary>
internal sealed class PartialsCensus
{
    public List<RecordPosition> Late { get; } = [];

    public List<RecordPosition> Timeless { get; } = [];

    /// <summary>How many rows lie beyond the horizon.</summary>
    public long Ahead { get; private set; }

    /// <summary>Of the real groups.</summary>
    public SortedSet<long> WindowEnds { get; } = [];

    public static PartialsCensus Of(string partials, EngineSession session, CancellationToken cancellation)
    {
        var census = new PartialsCensus();
        var asides = new SortedDictionary<long, bool>();
        session.ForEachRow($"SELECT _aside, _timeless, _wend, sum(_ahead) FROM {partials} GROUP BY ALL", (rows, row) =>
        {
            census.Ahead += rows.GetInt64(3, row);
            if (rows.IsNull(0, row))
            {
                census.WindowEnds.Add(rows.GetInt64(2, row));
            }
            else
            {
                asides[rows.GetInt64(0, row)] = rows.GetInt64(1, row) != 0;
            }
        }, cancellation);

        foreach (var (key, isTimeless) in asides)
        {
            (isTimeless ? census.Timeless : census.Late).Add(RowKey.Position(key));
        }

        return census;
    }
}
