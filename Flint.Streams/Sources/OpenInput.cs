using Flint.Engine.Scans;

namespace Flint.Streams.Sources;

/// <summary>A record that deletes its key. It is no row of <see cref="OpenInput.Input"/>.</summary>
/// <param name="Key">The key as text: the document's id, unless the tombstone's row gives one.</param>
internal sealed record Tombstone(RecordPosition At, string Key);

/// <summary>Ranges that are ready to scan, any number of times, until this is disposed.</summary>
internal sealed class OpenInput(ScanInput input, IReadOnlyList<IDisposable> resources) : IDisposable
{
    public ScanInput Input { get; } = input;

    public IReadOnlyList<Tombstone> Tombstones { get; init; } = [];

    /// <summary>
    /// A row for each tombstone, at its split and position, over which <c>id_expression</c> gives the id to delete. It has the
    /// metadata columns, and the table's columns that the key holds. Null if there is no tombstone.
    /// </summary>
    public ScanInput? TombstoneRows { get; init; }

    /// <summary>Its splits serve to cut the input and to name places in it, and are not for scanning.</summary>
    public bool IsOutline { get; init; }

    /// <summary>The same files, each narrowed to its part. It takes over what this holds open.</summary>
    public OpenInput Narrow(IReadOnlyList<RangePart> parts) =>
        new(Input with { Splits = [.. parts.Zip(Input.Splits, (part, split) => part.Narrow(split))] }, [this]);

    public void Dispose()
    {
        foreach (var resource in resources)
        {
            resource.Dispose();
        }
    }
}
