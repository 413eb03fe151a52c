using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime.Regexes;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

internal static class MapFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("map([key, value, ...])", "A map. A NULL or repeated key fails.", Create),
        new("map_from_arrays(keys, values)", "A map of two equally long arrays.", FromArrays),
        new("map_from_entries(entries)", "A map of an array of two-field structs.", call =>
            call.Array(0) is (var entries, StructType { Fields.Count: 2 })
                ? Call.Sharing(entries, shared => Maps.FromEntries(
                    new Call(shared.Type, "CASE WHEN list_position({0}, NULL) IS NULL THEN {0} END", shared)))
                : throw call.Needs(0, "an array of structs with two fields")),
        new("str_to_map(text[, pairSeparator = ',', keySeparator = ':'])",
            "A map of text. The separators are regular expressions.",
            FromText),
        new("map_keys(map)", "The keys.", call => new Call(new ArrayType(call.Map(0).Type.Key), "map_keys({0})", call[0])),
        new("map_values(map)", "The values.",
            call => new Call(new ArrayType(call.Map(0).Type.Value), "map_values({0})", call[0])),
        new("map_entries(map)", "An array of structs of `key` and `value`.", call => Maps.Entries(call[0], call.Map(0).Type)),
        new("map_contains_key(map, key)", "Whether the key is there.",
            call => new Call(SqlType.Boolean, "map_contains({0}, {1})", WithKey(call))),
        new("map_concat(map, ...)", "The entries of all. A repeated key fails.", Concat),
        new("struct(value, ...)", "A struct. Fields are named after their columns or aliases.",
            call => Structs.Create([.. call.Arguments.Select(value => ((string?)null, value))], call.At)),
        new("named_struct(name, value, ...)", "A struct with the given field names.", NamedStruct),
    ];

    /// <summary>A map and a key to look up in it, cast to one key type.</summary>
    public static Expr[] WithKey(FunctionCall call)
    {
        var (map, type) = call.Map(0);
        var key = Coercion.Widest([type.Key, call[1].Type], promoteText: false)
            ?? throw call.Needs(1, $"a key of type {type.Key}");
        return [Cast.Implicit(map, type with { Key = key }), Cast.Implicit(call[1], key)];
    }

    private static void RequirePairs(FunctionCall call)
    {
        if (call.Count % 2 != 0)
        {
            throw call.Invalid($"the arguments come in pairs, but there are {call.Count}.");
        }
    }

    private static Expr Create(FunctionCall call)
    {
        RequirePairs(call);
        var keys = call.Invoke("array", [.. call.Arguments.Where((_, i) => i % 2 == 0)]);
        var values = call.Invoke("array", [.. call.Arguments.Where((_, i) => i % 2 == 1)]);
        Predicates.RequireOrderable(keys.Type, call.At);
        var areDistinctConstants = keys.Children.All(key => key is Literal { Value: not null })
            && keys.Children.Distinct().Count() == keys.Children.Count;
        return areDistinctConstants
            ? Maps.Of(keys, values)
            : Maps.FromEntries(ArrayFunctions.Zip([("key", keys), ("value", values)]));
    }

    private static Expr FromArrays(FunctionCall call)
    {
        var (keys, values) = (call.Array(0).Value, call.Array(1).Value);
        var failure = call.Invoke("raise_error", Literal.Of("map_from_arrays needs as many keys as values."));
        var checkedKeys = new Call(
            keys.Type, "CASE WHEN len({0}) <> len({1}) THEN {2} ELSE {0} END", keys, values, Cast.Implicit(failure, keys.Type));
        return Maps.FromEntries(ArrayFunctions.Zip([("key", checkedKeys), ("value", values)]));
    }

    private static Expr FromText(FunctionCall call)
    {
        var pairs = call.Invoke("split", call[0], call[1]);
        var separator = call.Checking(2, JavaRegex.Compile).As(2, SqlType.String);
        var entry = Maps.EntryType(new(SqlType.String, SqlType.String));
        var sides = Access.Transform(pairs, pair => call.Invoke("split", pair, separator, Literal.Of(2)));
        var entries = Access.Transform(
            sides, side => Structs.Pack(entry, [Access.ZeroBased(side, Literal.Of(0)), Access.ZeroBased(side, Literal.Of(1))]));
        return Maps.FromEntries(separator is Literal { Value: not null } ? entries : Conditionals.UnlessNull(separator, entries));
    }

    private static Expr Concat(FunctionCall call)
    {
        var maps = Coercion.Unify(call.Arguments, call.Name, call.At);
        var type = maps[0].Type as MapType ?? throw call.Needs(0, "maps");
        return Maps.FromEntries(call.Invoke("concat", [.. maps.Select(map => Maps.Entries(map, type))]));
    }

    private static Expr NamedStruct(FunctionCall call)
    {
        RequirePairs(call);
        var fields = call.Arguments.Chunk(2).Select(pair => pair[0] is Literal { Value: string name }
            ? ((string?)name, pair[1])
            : throw call.Invalid($"a field's name must be a string constant, not {pair[0]}."));
        return Structs.Create([.. fields], call.At);
    }
}
