using Flint.Catalog.Indexes;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;
using Flint.Streams.Indexes;
using Flint.Streams.Indexes.Lifecycle;
using Flint.Streams.Indexes.Metadata;
using Flint.Streams.Sources;

namespace Flint.Streams.Statements;

/// <summary>The statements that change an index. Each becomes a command to its actor.</summary>
internal sealed class IndexStatements(StatementContext context, IndexDirectory indexes)
{
    public async Task<SqlResult> CreateAsync(CreateIndex create)
    {
        var definition = new IndexDefiner(context.Runtime).Define(create, context.Names);
        context.RequireAllowed(definition.Options.CheckpointLocation);
        var result = await indexes.RunAsync(new Create(definition, create.Mode), context.Cancellation);
        return SqlResult.Done([.. result.Warnings, .. ExtraOptionWarnings.For(definition.Options)]);
    }

    public async Task<SqlResult> AlterAsync(AlterIndex alter)
    {
        var changes = IndexOptionRules.Read(alter.Options);
        context.RequireAllowed(changes.CheckpointLocation);
        var result = await RunAsync(alter.Index, name => new Alter(name, changes));
        return SqlResult.Done([.. result.Warnings, .. ExtraOptionWarnings.For(changes)]);
    }

    public async Task<SqlResult> RunAsync(IndexReference index, Func<IndexName, IndexCommand> command)
    {
        var name = context.Names.Index(index);
        return await ExistsAsync(name)
            ? await indexes.RunAsync(command(name), context.Cancellation)
            : throw Admission.Missing(name);
    }

    public async Task<SqlResult> RemoveAsync(IndexReference index, bool ifExists, Func<IndexName, IndexCommand> command)
    {
        var name = context.Names.Index(index);
        if (await ExistsAsync(name))
        {
            return await indexes.RunAsync(command(name), context.Cancellation);
        }

        return ifExists ? SqlResult.Done() : SqlResult.Done(Admission.Missing(name).Message);
    }

    public async Task<SqlResult> RecoverAsync(string flintName)
    {
        var key = IndexName.KeyOf(flintName);
        if (context.Catalog.Indexes.TryGetValue(key, out var listed))
        {
            return await indexes.RunAsync(new Recover(listed.Definition.Name), context.Cancellation);
        }

        return await ForeignIndexes.FindAsync(context.Runtime, key, context.Cancellation) is { } foreign
            ? await TakeOverAsync(foreign)
            : SqlResult.Done(Admission.Missing(flintName).Message);
    }

    public Task<SqlResult> ResendAsync(string flintName) =>
        indexes.RunAsync(new ResendRejected(IndexListings.Require(context.Catalog, flintName).Name), context.Cancellation);

    // Spark's checkpoint cannot be read here, so the index is rebuilt. Its location is left to Spark, in case it is needed again.
    private Task<SqlResult> TakeOverAsync(IndexDefinition foreign)
    {
        var at = new TextPosition(1, 1);
        var written = foreign.Options.Values
            .Where(option => option.Key != "checkpoint_location" || context.Runtime.Options.CheckpointMandatory)
            .Select(option => new OptionSyntax(option.Key, option.Value, at));
        var definition = foreign with { Options = IndexOptionRules.Read([.. written]) };
        context.RequireAllowed(definition.Options.CheckpointLocation);
        return indexes.RunAsync(
            new Create(new IndexDefiner(context.Runtime).Complete(definition, context.Catalog), CreateMode.OrReplace),
            context.Cancellation);
    }

    private async Task<bool> ExistsAsync(IndexName name)
    {
        if (context.Catalog.FindIndex(name) is not null)
        {
            return true;
        }

        var isForeign = !context.Catalog.Indexes.ContainsKey(name.Key())
            && await ForeignIndexes.FindAsync(context.Runtime, name.Key(), context.Cancellation) is not null;
        return isForeign ? throw new FlintException(ErrorKind.Conflict, "INDEX_NOT_OWNED", ForeignIndexes.Explain(name)) : false;
    }
}
