using System.Collections.Immutable;
using Flint.Checkpoint.Batches;
using Flint.Checkpoint.Input;
using Flint.Sql.Types;

namespace Flint.Catalog.Indexes;

/// <summary>What a generation's positions and state assume about a table that it streams.</summary>
internal sealed record TableShape(string Format, string? Location, IReadOnlyList<Column> Columns);

/// <summary>Where one generation's documents and checkpoint files are.</summary>
/// <param name="CheckpointLocation">Null for the data directory.</param>
internal sealed record BuildAddress(int Number, string Token, string? CheckpointLocation);

/// <summary>One generation of an index: a physical index in OpenSearch, and the batch log that filled it.</summary>
/// <param name="Token">Random, so that neither its write alias nor its checkpoint folder is ever used again.</param>
/// <param name="Streamed">Whether further batches can follow. A full refresh is a single one.</param>
/// <param name="Start">Where its input begins, by table.</param>
internal sealed record Build(
    int Number,
    string Token,
    IndexDefinition Definition,
    bool Streamed,
    ImmutableSortedDictionary<string, TableShape> Tables,
    ImmutableSortedDictionary<string, InputProgress> Start,
    Progress Progress)
{
    public BuildAddress Address() => new(Number, Token, Definition.Checkpoint);
}
