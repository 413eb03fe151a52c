using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>The distinct values that one column has in the first rows of some files.</summary>
/// <param name="sql">Reads it from a scan of the whole table.</param>
internal sealed class ColumnSample(Column column, string sql)
{
    private readonly List<HashSet<byte[]>> _files = [];

    public Column Column => column;

    public string Sql => sql;

    public int MostInOneFile => _files.Max(file => file.Count);

    /// <summary>The share of the files that hold a value, on average over the values. No summary can read fewer.</summary>
    public double ShareHolding => (double)_files.Sum(file => file.Count) / Distinct().Count / _files.Count;

    /// <summary>The share of the files whose bounds enclose a value, on average over the values.</summary>
    public double ShareEnclosing
    {
        get
        {
            var values = Distinct();
            var bounds = _files.Where(file => file.Count > 0)
                .Select(file => ValueRange.Between(file.Min(KeyComparer.Instance)!, file.Max(KeyComparer.Instance)!));
            return (double)bounds.Sum(range => values.Count(value => range.Contains(value))) / values.Count / _files.Count;
        }
    }

    public void StartFile() => _files.Add(new HashSet<byte[]>(KeyComparer.Instance));

    public void Add(ColumnValue value)
    {
        if (!value.IsNull)
        {
            _files[^1].GetAlternateLookup<ReadOnlySpan<byte>>().Add(value.Key);
        }
    }

    private HashSet<byte[]> Distinct() => new(_files.SelectMany(file => file), KeyComparer.Instance);
}
