using System.Collections.Frozen;
using System.Text.Json;

namespace Flint.Streams.Cluster.Calls;

/// <summary>One of the records that <typeparamref name="TBase"/>'s own assembly derives from it, and no other type.</summary>
internal sealed record Variant<TBase>(string Case, byte[] Json)
    where TBase : class
{
    private static readonly FrozenDictionary<string, Type> Cases = typeof(TBase).Assembly.GetTypes()
        .Where(type => type.IsSealed && type.IsSubclassOf(typeof(TBase)))
        .ToFrozenDictionary(type => type.Name);

    public TBase Open() => Cases.TryGetValue(Case, out var type)
        ? (TBase)JsonSerializer.Deserialize(Json, type, WireJson.Options)!
        : throw ClusterNodes.Unknown(Case);
}

internal static class Variant
{
    public static Variant<TBase> Of<TBase>(TBase value)
        where TBase : class =>
        new(value.GetType().Name, JsonSerializer.SerializeToUtf8Bytes(value, value.GetType(), WireJson.Options));
}
