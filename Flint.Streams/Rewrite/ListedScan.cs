using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Sql.Planning;
using Flint.Sql.Types;
using Flint.Streams.Runtime;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Files;

namespace Flint.Streams.Rewrite;

/// <summary>A scan, and what one look at its table found.</summary>
/// <param name="Files">Each file whole.</param>
/// <param name="Scratch">Lasts as long as the query.</param>
internal sealed record ListedScan(
    TableScan Scan,
    TableDefinition Table,
    ITableSource Source,
    IReadOnlyList<InputRange> Files,
    Lazy<ScratchFolder> Scratch)
{
    /// <summary>Whether a column takes the text of malformed records. What it holds depends on which others are read.</summary>
    public bool IsCorruptColumn(Column column) => Source is IFileSource files && files.Table.Format.CorruptColumn == column.Name;
}
