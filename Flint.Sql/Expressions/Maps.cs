using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Moves between a map and its entries, which are structs of <c>key</c> and <c>value</c>.</summary>
internal static class Maps
{
    public static StructType EntryType(MapType map) => new([new("key", map.Key), new("value", map.Value)]);

    public static Expr Entries(Expr map, MapType type) => new Call(
        new ArrayType(EntryType(type)),
        "list_transform(map_entries({0}), lambda entry: struct_pack(f0 := struct_extract(entry, 'key'), f1 := struct_extract(entry, 'value')))",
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
