using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

/// <summary>
/// Functions that take lambdas. The engine's lambdas have other parameters than Spark's, so a user's parameters are
/// often set one by one, from a hidden variable, around the body.
/// </summary>
internal static class LambdaFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("transform(array, (element, index) -> value)", "Each element, changed. The index, from 0, may be left out.",
            Transform),
        new("filter(array, (element, index) -> condition)", "The elements for which it holds. The index may be left out.",
            Filter),
        new("exists(array, element -> condition)", "Whether it holds for any.", call => Finds(call, true)),
        new("forall(array, element -> condition)", "Whether it holds for all.", call => new Not(Finds(call, false))),
        new("aggregate|reduce(array, start, (state, element) -> state[, state -> result])", "Folds the elements into one value.",
            Aggregate),
        new("zip_with(left, right, (a, b) -> value)", "Combines two arrays element by element.", ZipWith),
        new("array_sort(array[, (a, b) -> order])", "Sorted with NULL last, or by a comparison that is below, at or above 0.",
            Sort),
        new("map_filter(map, (key, value) -> condition)", "The entries for which it holds.", MapFilter),
        new("transform_keys(map, (key, value) -> key)", "Each key, changed.", call => TransformEntries(call, true)),
        new("transform_values(map, (key, value) -> value)", "Each value, changed.", call => TransformEntries(call, false)),
        new("map_zip_with(left, right, (key, a, b) -> value)", "Combines two maps key by key.", MapZipWith),
    ];

    /// <summary>The lambda's body, with its parameters set to values that mention no variable of a user's.</summary>
    private static Expr Apply(Lambda lambda, params Expr[] values) =>
        lambda.Parameters.Zip(values).Aggregate(lambda.Body, (body, pair) => Call.Let(pair.First, pair.Second, body));

    private static Expr ApplyToFields(Lambda lambda, Expr row) =>
        Apply(lambda, [.. lambda.Parameters.Select((_, i) => Field(row, i))]);

    private static FieldAccess Field(Expr row, int ordinal) => new(row, ordinal, "");

    private static Lambda AsCondition(FunctionCall call, Lambda lambda) =>
        new(lambda.Parameters, Predicates.Condition(lambda.Body, call.Name, call.At));

    /// <summary>The engine's index is a BIGINT from 1.</summary>
    private static Lambda OverElements(FunctionCall call)
    {
        var lambda = call.Lambda(1, 1, call.Array(0).Element, SqlType.Int);
        if (lambda.Parameters is not [var element, var index])
        {
            return lambda;
        }

        var place = LambdaVariable.Hidden("place", SqlType.BigInt);
        return new([element, place], Call.Let(index, new Call(SqlType.Int, "CAST({0} - 1 AS INTEGER)", place), lambda.Body));
    }

    private static Call Transform(FunctionCall call)
    {
        var lambda = OverElements(call);
        return new(new ArrayType(lambda.Type), "list_transform({0}, {1})", call.Array(0).Value, lambda);
    }

    private static Call Filter(FunctionCall call) => Filter(call.Array(0).Value, AsCondition(call, OverElements(call)));

    private static Call Filter(Expr array, Lambda condition) => new(array.Type, "list_filter({0}, {1})", array, condition);

    private static Expr Finds(FunctionCall call, bool outcome)
    {
        var (array, element) = call.Array(0);
        var condition = AsCondition(call, call.Lambda(1, 1, element));
        var outcomes = new Call(new ArrayType(SqlType.Boolean), "list_transform({0}, {1})", array, condition);
        return ArrayFunctions.Contains(outcomes, Literal.Of(outcome));
    }

    /// <summary>
    /// The engine folds only values of the elements' own type, so each element is paired with room for the state.
    /// </summary>
    private static Expr Aggregate(FunctionCall call)
    {
        var (array, element) = call.Array(0);
        var state = call[1].Type;
        var merge = call.Lambda(2, 2, state, element);
        if (merge.Type != state)
        {
            throw Coercion.Mismatch(
                call.At, $"The state of {call.Name} starts as {state} and becomes {merge.Type}. Cast the start.");
        }

        var pair = new StructType([new("state", state), new("element", element)]);
        Expr Holding(Expr value) => Structs.Pack(pair, [value, Literal.NullOf(element)]);
        var (done, next) = (LambdaVariable.Hidden("done", pair), LambdaVariable.Hidden("next", pair));
        var folded = Field(
            new Call(
                pair,
                "list_reduce({0}, {1}, {2})",
                Access.Transform(array, item => Structs.Pack(pair, [Literal.NullOf(state), item])),
                new Lambda([done, next], Holding(Apply(merge, Field(done, 0), Field(next, 1)))),
                Holding(call[1])),
            0);
        return call.Count == 3 ? folded : Finish(folded.Operand, call.Lambda(3, 1, state));
    }

    private static Expr Finish(Expr folded, Lambda finish)
    {
        var last = LambdaVariable.Hidden("last", folded.Type);
        return Call.Let(last, folded, Conditionals.UnlessNull(last, Apply(finish, Field(last, 0))));
    }

    private static Expr ZipWith(FunctionCall call)
    {
        var (left, right) = (call.Array(0), call.Array(1));
        var lambda = call.Lambda(2, 2, left.Element, right.Element);
        return Access.Transform(ArrayFunctions.Zip([("a", left.Value), ("b", right.Value)]), pair => ApplyToFields(lambda, pair));
    }

    /// <summary>With a comparison, an element's rank is how many are less than it. Equal ones keep their order.</summary>
    private static Expr Sort(FunctionCall call)
    {
        if (call.Count == 1)
        {
            return ArrayFunctions.Sorted(call, "ASC", "LAST");
        }

        var (array, element) = call.Array(0);
        var compare = call.Lambda(1, 2, element, element);
        var all = LambdaVariable.Hidden("all", array.Type);
        var isGreater = compare.Type == SqlType.Int
            ? call.Apply(">", compare.Body, Literal.Of(0))
            : throw Coercion.Mismatch(call.At, $"The comparison of array_sort must give int, but gives {compare.Type}.");
        var rank = new Call(SqlType.BigInt, "len({0})", Filter(all, new([compare.Parameters[1]], isGreater)));
        return Call.Let(all, array, new Call(
            array.Type,
            "list_select({0}, list_grade_up(list_transform({0}, {1})))",
            all,
            new Lambda([compare.Parameters[0]], rank)));
    }

    private static Expr MapFilter(FunctionCall call)
    {
        var (map, type) = call.Map(0);
        var condition = AsCondition(call, call.Lambda(1, 2, type.Key, type.Value));
        var entry = LambdaVariable.Hidden("entry", Maps.EntryType(type));
        return Maps.FromEntries(Filter(Maps.Entries(map, type), new([entry], ApplyToFields(condition, entry))), checkKeys: false);
    }

    private static Expr TransformEntries(FunctionCall call, bool changesKeys)
    {
        var (map, type) = call.Map(0);
        var lambda = call.Lambda(1, 2, type.Key, type.Value);
        var entries = Access.Transform(Maps.Entries(map, type), entry => changesKeys
            ? Entry(ApplyToFields(lambda, entry), Field(entry, 1))
            : Entry(Field(entry, 0), ApplyToFields(lambda, entry)));
        return Maps.FromEntries(entries, changesKeys);
    }

    private static Expr MapZipWith(FunctionCall call)
    {
        var (left, right) = (call.Map(0).Type, call.Map(1).Type);
        var key = Coercion.Widest([left.Key, right.Key]) ?? throw call.Needs(1, $"a map with keys of type {left.Key}");
        var lambda = call.Lambda(2, 3, key, left.Value, right.Value);
        var maps = Entry(Cast.Implicit(call[0], left with { Key = key }), Cast.Implicit(call[1], right with { Key = key }));
        var both = LambdaVariable.Hidden("maps", maps.Type);
        var keys = call.Invoke("array_union", call.Invoke("map_keys", Field(both, 0)), call.Invoke("map_keys", Field(both, 1)));
        var entries = Access.Transform(
            keys,
            each => Entry(each, Apply(lambda, each, Access.Lookup(Field(both, 0), each), Access.Lookup(Field(both, 1), each))));
        return Call.Let(both, maps, Maps.FromEntries(entries, checkKeys: false));
    }

    private static Expr Entry(Expr key, Expr value) => Structs.Pack(Maps.EntryType(new(key.Type, value.Type)), [key, value]);
}
