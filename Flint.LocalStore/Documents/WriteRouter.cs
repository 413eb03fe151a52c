using Flint.LocalStore.Indices;
using Flint.LocalStore.Metadata;

namespace Flint.LocalStore.Documents;

/// <summary>Finds the index that a write goes to, or the reason why it may go nowhere.</summary>
internal sealed class WriteRouter(ClusterState state)
{
    private readonly Dictionary<string, IndexMetadata> _resolved = [];
    private readonly HashSet<string> _writable = [];

    public void Route(WriteItem item)
    {
        var operation = item.Operation;
        var name = operation.Index;
        if (operation is { RequiresAlias: true, Kind: not WriteKind.Delete } && !state.Aliases.Contains(name))
        {
            throw StoreException.IndexNotFound(name, $" and [require_alias] request flag is [true] and [{name}] is not an alias");
        }

        var isStream = state.Streams.Contains(name);
        if (isStream && operation.Kind != WriteKind.Create)
        {
            throw StoreException.IllegalArgument("only write ops with an op_type of create are allowed in data streams");
        }

        if (!_resolved.TryGetValue(name, out var index))
        {
            index = _resolved[name] = Resolve(name);
        }

        item.Index = index;
        CheckWritable(index);
        if (isStream && operation.Routing is not null)
        {
            throw StoreException.IllegalArgument($"a write to the data stream [{name}] cannot have a custom routing");
        }

        if (item.Id.Length == 0)
        {
            throw StoreException.IllegalArgument("if _id is specified it must not be empty");
        }
    }

    private IndexMetadata Resolve(string name) =>
        state.Indices.GetValueOrDefault(name)
        ?? state.Streams[name].LastOrDefault()
        ?? (state.Aliases.Contains(name) ? AliasRules.WriteIndex(state, name) : throw StoreException.IndexNotFound(name));

    private void CheckWritable(IndexMetadata index)
    {
        if (_writable.Contains(index.Name))
        {
            return;
        }

        if (index.IsClosed)
        {
            throw StoreException.IndexClosed(index.Name);
        }

        index.Settings.CheckWritable(index.Name);
        _writable.Add(index.Name);
    }
}
