using System.IO.Hashing;
using System.Text.Json;
using Flint.Catalog.Indexes;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Sql.Syntax;
using Flint.Streams.Batches;
using Flint.Streams.Indexes;
using Flint.Streams.Queries;
using Flint.Streams.Sources.Files;
using Flint.Streams.Sources.Kafka;
using Flint.Streams.Sources.OpenSearch;

namespace Flint.Streams.Rewrite;

/// <summary>
/// A fingerprint of all that decides which rows a table's files give. An index stands in for files only where it read them
/// as the query would: its table may have been created again since, and it may have options of its own.
/// </summary>
internal static class TableReading
{
    private static readonly string[] BatchOptions = ["maxfilespertrigger", "maxbytespertrigger", "latestfirst"];

    public static bool HasFiles(TableDefinition table) =>
        !KafkaTable.Is(table) && !ViewSource.IsView(table) && !SearchTables.Is(table);

    /// <param name="index">Null for a query.</param>
    public static string Of(TableDefinition table, IndexDefinition? index = null)
    {
        var options = IndexSources.OptionsOf(table, index)
            .Where(option => !BatchOptions.Contains(option.Key))
            .Select(option => $"{option.Key}={option.Value}")
            .Order(StringComparer.Ordinal);
        string?[][] parts =
        [
            [table.Format, table.Location],
            [.. table.Columns.Select(column => $"{column.Name} {column.Type} {column.DeclaredAs}")],
            [.. table.PartitionedBy],
            [.. options],
        ];
        return Convert.ToHexStringLower(XxHash128.Hash(JsonSerializer.SerializeToUtf8Bytes(parts)));
    }

    /// <returns>Null unless the batch is of a covering index, and leaves all that was read before it as it was.</returns>
    public static string? OfBatch(IndexSources sources, Build build, BatchInput input)
    {
        if (build.Definition.Name.Kind != IndexKind.Covering || sources.Plan.Streams is not [var scan])
        {
            return null;
        }

        var table = sources.Query.Symbols.DefinitionOf(scan.Table);
        var consumed = build.Progress.Of(IndexQuery.TableOf(scan));
        var onlyAdds = HasFiles(table)
            && input.Splits.All(split => OnlyAdds(split.Range, consumed))
            && input.Plan.Inputs.All(read => Seams.FindTorn(input.InputOf(read.Table)) is null);
        return onlyAdds ? Of(table, build.Definition) : null;
    }

    /// <summary>Whether a range is a new file, or new bytes at the end of a known one. See also <see cref="Seams"/>.</summary>
    public static bool OnlyAdds(InputRange range, InputProgress consumed)
    {
        if (!consumed.Cursors.TryGetValue(range.Incarnation, out var cursor))
        {
            return true;
        }

        var (then, now) = (FileVersion.Of(cursor.Mark), FileVersion.Of(range.Mark));
        return range.Name == cursor.Name
            && range.Start >= cursor.End
            && now is { IsGone: false, Fate: not FileFate.LineContinued }
            && (now.IsSameAs(then) || now.HasGrownFrom(then));
    }
}
