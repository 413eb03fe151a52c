using System.Collections.Frozen;
using Flint.Catalog.Tables;
using Flint.Checkpoint.Input;
using Flint.Engine.Scans;

namespace Flint.Streams.Sources.Files;

/// <summary>A table of files with its options checked, wherever the files are.</summary>
internal sealed class FileTable
{
    private static readonly string[] OptionsWithoutEffect = ["cleanSource", "sourceArchiveDir", "maxFileAge", "fileNameOnly"];

    private readonly BatchLimits _limitsOfOneNode;

    public FileTable(TableDefinition definition, OptionReader options, SourceOptions settings)
    {
        Definition = definition;
        Settings = settings;
        Options = options;
        var dataColumns = definition.Columns
            .Where(column => !definition.PartitionedBy.Contains(column.Name, StringComparer.OrdinalIgnoreCase));
        Format = TableFormat.Parse(definition.Format, options.All, [.. dataColumns]);
        Shapes = new(Format);
        _limitsOfOneNode = BatchLimits.From(options, settings, nodes: 1);
    }

    public TableDefinition Definition { get; }

    public OptionReader Options { get; }

    public SourceOptions Settings { get; }

    public TableFormat Format { get; }

    public FileShapes Shapes { get; }

    public BatchLimits Limits =>
        Settings.CountNodes() is > 1 and var nodes ? BatchLimits.From(Options, Settings, nodes) : _limitsOfOneNode;

    public FileSelection Select(bool literal) => new(Definition, Options, literal);

    /// <summary>What holds for the table before any file has been looked at.</summary>
    public Notices NewNotices()
    {
        var notices = new Notices();
        foreach (var option in OptionsWithoutEffect.Where(option => Options.Text(option) is not null))
        {
            notices.Add(Notices.OptionWithoutEffect, option);
        }

        return notices;
    }

    public ScanSplit Split(int id, InputRange range, IByteSource bytes) => new(id, range.Name, range.Start, range.End, bytes,
        Definition.PartitionedBy.Count == 0
            ? FrozenDictionary<string, string?>.Empty
            : HivePartitions.ValuesOf(range.Name, Definition.PartitionedBy));

    /// <summary>Stands for a range that only moves a cursor, whose file need not exist.</summary>
    public ScanSplit EmptySplit(int id, InputRange range) =>
        Split(id, range with { Start = 0, End = 0 }, new MemoryByteSource(default));
}
