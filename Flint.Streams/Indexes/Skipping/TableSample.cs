using System.Collections.Immutable;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Types;
using Flint.Streams.Indexes.Skipping.Strategies;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>The first rows of a few files, spread over a table.</summary>
internal sealed class TableSample(TableDefinition table)
{
    private const int MostFiles = 8;
    private const int RowsOfEach = 5000;

    /// <summary>Every column and struct field that holds single values.</summary>
    public IReadOnlyList<ColumnSample> Columns { get; } =
        [.. table.Columns.SelectMany((column, place) => LeavesOf(column, $"c{place}"))];

    public int Files { get; private set; }

    public long Rows { get; private set; }

    public async Task TakeAsync(FlintRuntime runtime, CancellationToken cancellation)
    {
        using var source = runtime.Sources.Open(table, ImmutableDictionary<string, string>.Empty, "analyze");
        var files = (await source.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, cancellation)).Ranges.ToList();
        var count = Columns.Count == 0 ? 0 : Math.Min(files.Count, MostFiles);
        for (; Files < count; Files++)
        {
            using var file = await source.OpenAsync([files[Files * files.Count / count]], 0, cancellation);
            Rows += await EngineThread.RunAsync(() => Read(runtime, file.Input with { KeepsRejected = false }, cancellation));
        }
    }

    private static IEnumerable<ColumnSample> LeavesOf(Column column, string sql) => column.Type switch
    {
        StructType row => row.Fields.SelectMany((field, place) => LeavesOf(
            field with { Name = $"{column.Name}.{field.Name}" }, $"struct_extract({sql}, '{EngineTypes.FieldName(place)}')")),
        { IsNested: true } => [],
        _ => [new ColumnSample(column, sql)],
    };

    private long Read(FlintRuntime runtime, ScanInput file, CancellationToken cancellation)
    {
        using var session = runtime.Engine.OpenSession();
        session.BindScan("sampled", table.Columns, file);
        foreach (var column in Columns)
        {
            column.StartFile();
        }

        var count = 0;
        var room = new byte[ValueKeys.Room];
        session.ForEachRow(
            $"SELECT {string.Join(", ", Columns.Select(column => column.Sql))} FROM sampled LIMIT {RowsOfEach}",
            (rows, row) =>
            {
                count++;
                foreach (var (place, column) in Columns.Index())
                {
                    column.Add(ValueKeys.Read(rows[place], row, column.Column.Type, room));
                }
            },
            cancellation);
        return count;
    }
}
