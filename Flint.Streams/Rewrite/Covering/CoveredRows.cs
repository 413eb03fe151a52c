using System.Collections.Immutable;
using Flint.Catalog.Indexes;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Planning;
using Flint.Sql.Types;
using Flint.Streams.Rewrite.Conditions;

namespace Flint.Streams.Rewrite.Covering;

/// <summary>Gives the columns of a scan from a copy of a covering index's documents.</summary>
internal sealed class CoveredRows
{
    private readonly IndexDefinition _index;
    private readonly TableScan _scan;
    private readonly List<Column> _fields = [];
    private readonly List<string> _values;

    /// <exception cref="IndexUnfitException">The index lacks a column.</exception>
    public CoveredRows(IndexDefinition index, TableScan scan)
    {
        _index = index;
        _scan = scan;
        _values = [.. scan.Columns.Select(column => ValueOf([column.Name], column.Type, Named(scan.Table.Columns, column.Name)))];
    }

    /// <summary>A file with one document on each line.</summary>
    public string? Copy { get; set; }

    /// <summary>Defines the scan's relation as the documents, and with them the input that the index has not read.</summary>
    /// <param name="documents">The bytes of <see cref="Copy"/>.</param>
    /// <returns>The report of that input.</returns>
    public ScanReport Bind(EngineSession session, IByteSource documents, int splitId, ScanInput rest)
    {
        var (indexed, unindexed) = ($"{_scan.Relation}_indexed", $"{_scan.Relation}_unindexed");
        var noPartitions = ImmutableDictionary<string, string?>.Empty;
        var split = new ScanSplit(splitId, _index.Name.Key(), 0, new FileInfo(Copy!).Length, documents, noPartitions);
        session.BindScan(indexed, _fields, new ScanInput(TableFormat.Documents(_fields), [split]));
        var report = session.BindScan(unindexed, _scan.Columns, rest);
        var values = string.Concat(_values.Select((value, place) => $"{value} AS c{place}, "));
        session.Execute(
            $"CREATE OR REPLACE TEMP VIEW {_scan.Relation} AS SELECT {values}_split, _pos, _file FROM {indexed} " +
            $"UNION ALL BY NAME SELECT * FROM {unindexed}");
        return report;
    }

    private static SqlType Named(IEnumerable<Column> columns, string name) => columns.First(column => column.Name == name).Type;

    /// <param name="needed">The declared type, less the struct fields that the query does not read.</param>
    private string ValueOf(IReadOnlyList<string> path, SqlType needed, SqlType declared)
    {
        if (_index.Indexed.Zip(_index.Columns).FirstOrDefault(column => column.First.IsAt(path)).Second is { } field)
        {
            _fields.Add(new Column(field.Name, needed));
            return $"c{_fields.Count - 1}";
        }

        // A struct that may be read as a whole cannot be put together from its fields, which do not say whether it was NULL.
        if (needed is not StructType row || needed == declared)
        {
            throw new IndexUnfitException($"it does not hold the column {string.Join('.', path)}.");
        }

        var parts = row.Fields.Select((part, place) => $"{EngineTypes.FieldName(place)} := " +
            ValueOf([.. path, part.Name], part.Type, Named(((StructType)declared).Fields, part.Name)));
        return $"struct_pack({string.Join(", ", parts)})";
    }
}
