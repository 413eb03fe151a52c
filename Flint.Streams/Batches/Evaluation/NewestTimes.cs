using System.Runtime.CompilerServices;
using Flint.Engine.Results;

namespace Flint.Streams.Batches.Evaluation;

/// <summary>
/// The greatest event time of each split, up to a horizon, taken from the rows on their way into an aggregate. Grouping by split
/// as well would give it too, but a topic of many partitions would then have about as many groups as rows.
/// </summary>
internal sealed class NewestTimes(long horizon)
{
    /// <summary>Stands for all splits where they need not be told apart.</summary>
    public const int AnySplit = -1;

    private readonly Dictionary<int, long> _bySplit = [];

    /// <summary>Read it once the query has ended.</summary>
    public IReadOnlyDictionary<int, long> BySplit => _bySplit;

    /// <param name="columns">The event time and, unless all count as one, the split. Any thread may call this.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(VectorReader[] columns, int rowCount)
    {
        var (times, splits) = (columns[0], columns.ElementAtOrDefault(1));
        var micros = times.GetInt64s(rowCount);
        var (split, newest) = (AnySplit, long.MinValue);
        for (var row = 0; row < micros.Length; row++)
        {
            if (splits is not null && splits.GetInt64(row) != split)
            {
                Note(split, newest);
                (split, newest) = ((int)splits.GetInt64(row), long.MinValue);
            }

            if (micros[row] > newest && micros[row] <= horizon && !times.IsNull(row))
            {
                newest = micros[row];
            }
        }

        Note(split, newest);
    }

    public void Note(int split, long time)
    {
        lock (_bySplit)
        {
            if (time > _bySplit.GetValueOrDefault(split, long.MinValue))
            {
                _bySplit[split] = time;
            }
        }
    }
}
