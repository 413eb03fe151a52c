using System.Collections.Immutable;
using System.Text.Json.Nodes;
using Flint.LocalStore.Json;
using Flint.LocalStore.Storage;

namespace Flint.LocalStore.Metadata;

internal sealed record StateChange(ClusterState Before, ClusterState After)
{
    public IEnumerable<IndexMetadata> RemovedIndices =>
        Before.Indices.Values.Where(index => After.Indices.GetValueOrDefault(index.Name)?.Uuid != index.Uuid);
}

/// <summary>Keeps the cluster state. Each change is one record of a log, so it is atomic on the disk too.</summary>
internal sealed class MetadataStore : IDisposable
{
    private const long MinCompactionBytes = 1024 * 1024;

    private readonly Lock _gate = new();
    private readonly string _path;
    private volatile ClusterState _state;
    private RecordLog? _log;
    private long _compactAt = MinCompactionBytes;
    private bool _disposed;

    public MetadataStore(string path)
    {
        _path = path;
        _log = RecordLog.Open(path, out var records);
        var changes = records.ConvertAll(record => JsonNode.Parse(record.Span, documentOptions: JsonText.Trusted)!);
        _state = new ClusterState(
            Replay(ClusterState.Empty.Indices, changes, "indices", IndexMetadata.FromJson),
            Replay(ClusterState.Empty.Definitions, changes, "definitions", (_, body) => body));
    }

    public ClusterState State => _state;

    /// <summary>Runs alone among changes. The new state is on the disk before anyone sees it.</summary>
    public StateChange Update(Func<ClusterState, ClusterState> change)
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, typeof(LocalStoreServer));
            var result = new StateChange(_state, change(_state));
            if (result.After != result.Before)
            {
                CompactedLog().Append(Describe(result.Before, result.After));
                _state = result.After;
            }

            return result;
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _log?.Dispose();
        }
    }

    private static ImmutableSortedDictionary<string, T> Replay<T>(
        ImmutableSortedDictionary<string, T> empty, List<JsonNode> changes, string section, Func<string, JsonObject, T> read)
    {
        var newest = new Dictionary<string, JsonNode?>();
        foreach (var (name, value) in changes.SelectMany(change => change[section]!.AsObject()))
        {
            newest[name] = value;
        }

        return empty.AddRange(newest
            .Where(entry => entry.Value is not null)
            .Select(entry => KeyValuePair.Create(entry.Key, read(entry.Key, entry.Value!.AsObject()))));
    }

    private static ReadOnlyMemory<byte> Describe(ClusterState before, ClusterState after) => JsonText.ToBytes(new JsonObject
    {
        ["indices"] = Difference(before.Indices, after.Indices, index => index.ToJson()),
        ["definitions"] = Difference(before.Definitions, after.Definitions, body => body.Copy()),
    });

    private static JsonObject Difference<T>(
        ImmutableSortedDictionary<string, T> before, ImmutableSortedDictionary<string, T> after, Func<T, JsonObject> write)
        where T : class =>
        before.Keys.Union(after.Keys)
            .Where(name => before.GetValueOrDefault(name) != after.GetValueOrDefault(name))
            .ToJsonObject(name => name, name => after.TryGetValue(name, out var value) ? write(value) : null);

    private RecordLog CompactedLog()
    {
        if (_log?.Length > _compactAt)
        {
            _log.Dispose();
            _log = null;
            var everything = Describe(ClusterState.Empty, _state);
            RecordLog.Replace(_path, everything);
            _compactAt = Math.Max(MinCompactionBytes, 4L * everything.Length);
        }

        return _log ??= RecordLog.Open(_path, out _);
    }
}
