using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Moves between a map and its entries, which are structs of <c>key</c> and <c>value</c>.</summary>
internal static class Maps
{
    public static StructType EntryType(MapType map) => new([new("key", map.Key), new("value", map.Value)]);

    /// <summary>A map of two arrays, whose keys are known to be valid.</summary>
    public static Expr Of(Expr keys, Expr values) =>
        new Call(new MapType(((ArrayType)keys.Type).Element, ((ArrayType)values.Type).Element), "map({0}, {1})", keys, values);

    /// <summary>The keys and values of a map that was written with string constants only; otherwise null.</summary>
    public static IEnumerable<(string Key, string Value)>? ConstantsOf(Expr map)
    {
        if (map is not Call { Type: MapType, Children: [Call { Type: ArrayType } keys, Call { Type: ArrayType } values] })
        {
            return null;
        }

        var texts = keys.Children.Concat(values.Children).Select(item => (item as Literal)?.Value as string).ToArray();
        return texts.Contains(null) ? null : texts.Zip(texts.Skip(keys.Children.Count), (key, value) => (key!, value!));
    }

    public static Expr Entries(Expr map, MapType type) => new Call(
        new ArrayType(EntryType(type)),
        "list_transform(map_entries({0}), lambda entry: " +
        "struct_pack(f0 := struct_extract(entry, 'key'), f1 := struct_extract(entry, 'value')))",
        map);

    /// <summary>With <paramref name="checkKeys"/>, a NULL or repeated key fails with a message that names it.</summary>
    public static Expr FromEntries(Expr entries, bool checkKeys = true)
    {
        var fields = ((StructType)((ArrayType)entries.Type).Element).Fields;
        var type = new MapType(fields[0].Type, fields[1].Type);
        if (!checkKeys)
        {
            return new Call(type, "map_from_entries({0})", entries);
        }

        return Call.Sharing(entries, shared =>
        {
            var keys = Access.Transform(shared, entry => new FieldAccess(entry, 0, "key"));
            var valid = KernelCall.Of(SqlType.Boolean, MapKernels.CheckKeys, keys, Literal.Of(TypeArgument.Write(type.Key)));
            return new Call(type, "CASE WHEN {0} THEN map_from_entries({1}) END", valid, shared);
        });
    }
}
