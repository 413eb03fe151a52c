using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine;
using Flint.Engine.Scans;
using Flint.Sql.Errors;
using Flint.Sql.Types;
using Flint.Streams.Runtime;
using Flint.Streams.Sources.S3;

namespace Flint.Streams.Sources.Files;

/// <summary>
/// Completes a declared table of files. Inference happens here, once: later files never change a table's columns.
/// </summary>
internal sealed class FileTableDefiner(Func<TableDefinition, IFileSource> open, QueryEngine engine)
{
    private const string PathOption = "path";

    public async Task<TableDefinition> DefineAsync(TableDefinition declared, CancellationToken cancellation)
    {
        _ = TableFormat.Parse(declared.Format, declared.Options, []);
        var table = declared with
        {
            Location = Locations.Normalize(LocationOf(declared)),
            Options = declared.Options.Where(option => !Same(option.Key, PathOption)).ToDictionary(),
        };
        var withoutDataColumns = table.Columns.All(column => table.PartitionedBy.Any(name => Same(name, column.Name)));
        using var source = open(withoutDataColumns ? table : WithPartitionsLast(table));
        var completing = withoutDataColumns ? InferAsync(source, cancellation) : AdoptPartitionsAsync(source, cancellation);
        return WithPartitionsLast(await completing);
    }

    private static string LocationOf(TableDefinition declared)
    {
        var path = new OptionReader(declared.Options).Text(PathOption);
        if (declared.Location is not null && path is not null)
        {
            throw Locations.Invalid("LOCATION and the option path both say where the files are. Give only one.");
        }

        return declared.Location ?? path
            ?? throw Locations.Invalid($"Say where the files of {declared.Name.Name} are, as in LOCATION '/var/log/app'.");
    }

    private static TableDefinition WithPartitionsLast(TableDefinition table)
    {
        var partitions = table.PartitionedBy.Select(name => table.Columns.FirstOrDefault(column => Same(column.Name, name)) switch
        {
            null => throw new FlintException(ErrorKind.Invalid, "COLUMN_NOT_DEFINED_IN_TABLE",
                $"The partition column {name} is not in the table. Give its type, as in PARTITIONED BY ({name} STRING)."),
            { Type: ArrayType or MapType or StructType } nested => throw new FlintException(ErrorKind.Invalid,
                "INVALID_PARTITION_COLUMN_DATA_TYPE", $"A folder's name cannot hold {name} {nested.Type}. Use a simple type."),
            var column => column,
        }).ToList();
        return table with
        {
            Columns = [.. table.Columns.Except(partitions), .. partitions],
            PartitionedBy = [.. partitions.Select(column => column.Name)],
        };
    }

    /// <summary>As in Spark, a declared column that every file has a folder for takes its values from there.</summary>
    private static async Task<TableDefinition> AdoptPartitionsAsync(IFileSource source, CancellationToken cancellation)
    {
        var table = source.Table.Definition;
        if (table.PartitionedBy.Count > 0)
        {
            return table;
        }

        var folders = PartitionsOf(source, await source.ListAsync(enough: 1000, cancellation));
        var named = folders
            .Select(folder => folder.Name)
            .Where(name => table.Columns.Any(column => Same(column.Name, name)))
            .ToList();
        return named.Count < table.Columns.Count ? table with { PartitionedBy = named } : table;
    }

    private static IReadOnlyList<Column> PartitionsOf(IFileSource source, IEnumerable<string> names)
    {
        var root = source.Selection.Root.TrimEnd('/');
        var basePath = source.Table.Definition.Options.FirstOrDefault(option => Same(option.Key, "basePath")).Value;
        var top = basePath is null ? root : Locations.Normalize(basePath).TrimEnd('/');
        return $"{root}/".StartsWith($"{top}/", StringComparison.Ordinal)
            ? HivePartitions.Infer([.. names.Select(name => name[top.Length..])])
            : throw Locations.Invalid($"The basePath '{basePath}' does not contain '{root}'. Give a folder above the location.");
    }

    private async Task<TableDefinition> InferAsync(IFileSource source, CancellationToken cancellation)
    {
        var table = source.Table.Definition;
        var backlog = await source.DiscoverAsync(InputProgress.None, DiscoveryMode.Query, cancellation);
        var found = PartitionsOf(source, backlog.Ranges.Select(range => range.Name));
        var partitions = table.PartitionedBy.Count == 0
            ? found
            : [.. table.Columns.Concat(found).Where(column => table.PartitionedBy.Any(name => Same(name, column.Name)))
                .DistinctBy(column => column.Name, StringComparer.OrdinalIgnoreCase)];

        // A bucket may hold more than anyone would wait for.
        var sample = S3Location.IsS3(table.Location!) ? backlog.Batches.Take(1) : backlog.Batches;
        var columns = source.Table.Format.Kind == FormatKind.Text
            ? [new("value", SqlType.String)]
            : await InferColumnsAsync(source, [.. sample.SelectMany(batch => batch)], cancellation);
        if (columns.Count == 0)
        {
            var problem = $"There are no rows at '{table.Location}' to infer columns from. List them, or correct the location.";
            var message = string.Join(' ', backlog.Notices.Prepend(problem));
            throw new FlintException(ErrorKind.Invalid, "UNABLE_TO_INFER_SCHEMA", message);
        }

        return table with
        {
            Columns = [.. columns.Where(column => !partitions.Any(other => Same(other.Name, column.Name))), .. partitions],
            PartitionedBy = table.PartitionedBy.Count > 0 ? table.PartitionedBy : [.. partitions.Select(column => column.Name)],
        };
    }

    private async Task<IReadOnlyList<Column>> InferColumnsAsync(
        IFileSource source, List<InputRange> ranges, CancellationToken cancellation)
    {
        if (ranges.Count == 0)
        {
            return [];
        }

        var table = source.Table.Definition;
        using var files = await source.OpenAsync(
            [.. ranges.OrderBy(range => range.Name, StringComparer.Ordinal)], 0, cancellation);
        using var session = engine.OpenSession();
        return await EngineThread.RunAsync(() => SchemaInference.Infer(session, table.Format, table.Options, files.Input.Splits));
    }

    private static bool Same(string left, string right) => left.Equals(right, StringComparison.OrdinalIgnoreCase);
}
