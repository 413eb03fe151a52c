using Flint.Catalog.Indexes;
using Flint.Sql.Syntax;

namespace Flint.Streams.Indexes;

/// <summary>What can be asked of an index. Its actor runs one at a time, and answers with a <see cref="SqlResult"/>.</summary>
internal abstract record IndexCommand(IndexName Name);

internal sealed record Create(IndexDefinition Definition, CreateMode Mode) : IndexCommand(Definition.Name);

/// <summary>Makes the index be what the configuration says, with as little work as that takes.</summary>
internal sealed record Declare(IndexDefinition Definition) : IndexCommand(Definition.Name);

internal sealed record Refresh(IndexName Name, bool Full) : IndexCommand(Name);

internal sealed record Alter(IndexName Name, IndexOptions Changes) : IndexCommand(Name);

internal sealed record Recover(IndexName Name) : IndexCommand(Name);

internal sealed record Pause(IndexName Name) : IndexCommand(Name)
{
    /// <summary>How long the running batch may take to commit. Left open, it needs its input until the job is resumed.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(10);
}

internal sealed record Resume(IndexName Name) : IndexCommand(Name);

internal sealed record Drop(IndexName Name) : IndexCommand(Name);

internal sealed record Vacuum(IndexName Name) : IndexCommand(Name);

internal sealed record Verify(IndexName Name) : IndexCommand(Name);

internal sealed record ResendRejected(IndexName Name) : IndexCommand(Name);
