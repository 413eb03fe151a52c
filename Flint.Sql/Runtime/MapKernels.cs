using System.Collections;

namespace Flint.Sql.Runtime;

internal static class MapKernels
{
    private static readonly EqualityComparer<object> ByContent = EqualityComparer<object>.Create(
        StructuralComparisons.StructuralEqualityComparer.Equals, StructuralComparisons.StructuralEqualityComparer.GetHashCode);

    /// <summary>True, unless it fails.</summary>
    [CanFail]
    public static void CheckKeys(KernelRow row)
    {
        var seen = new HashSet<object>(ByContent);
        foreach (var key in (object?[])row.Value(0)!)
        {
            if (key is null)
            {
                throw KernelRow.Failure("NULL_MAP_KEY", "A map's key cannot be NULL. Filter it out, or use coalesce.");
            }

            if (!seen.Add(key))
            {
                var shown = KernelRow.Quote(ValueText.Of(key, row.Compiled(1, TypeArgument.Read)));
                throw KernelRow.Failure(
                    "DUPLICATED_MAP_KEY", $"The map key {shown} occurs twice. Remove the repeated keys first.");
            }
        }

        row.Return(true);
    }
}
