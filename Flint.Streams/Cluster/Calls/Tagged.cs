using System.Runtime.CompilerServices;

namespace Flint.Streams.Cluster.Calls;

/// <summary>An immutable value that is sent only to a caller who does not have it yet.</summary>
/// <param name="Value">Null if the caller named this tag.</param>
internal sealed record Tagged<T>(Guid Tag, T? Value)
    where T : class
{
    public Tagged<T> Or(Tagged<T>? known) => Value is null ? known! : this;
}

internal static class Tagged
{
    private static readonly ConditionalWeakTable<object, StrongBox<Guid>> Tags = [];

    public static Tagged<T> Unless<T>(Guid? known, T value)
        where T : class
    {
        var tag = Tags.GetValue(value, _ => new StrongBox<Guid>(Guid.NewGuid())).Value;
        return new Tagged<T>(tag, tag == known ? null : value);
    }
}
