using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

internal static class ArrayFunctions
{
    // The engine's list_position finds NULL too, as Spark's set functions do.
    private const string WithoutRepeats = "list_filter({0}, lambda item, place: list_position({0}, item) = place)";

    public static readonly FunctionDefinition[] All =
    [
        new("array([value, ...])", "An array of the values.", Create),
        new("size|cardinality(collection)", "How many elements an array or a map has; -1 for NULL.", call => new Call(
            SqlType.Int,
            $"CAST(coalesce({(call[0].Type is MapType ? "cardinality" : "len")}({{0}}), -1) AS INTEGER)",
            call[0].Type is MapType ? call[0] : call.Array(0).Value)),
        new("array_size(array)", "How many elements; NULL for NULL.",
            call => new Call(SqlType.Int, "CAST(len({0}) AS INTEGER)", call.Array(0).Value)),
        new("element_at|try_element_at(collection, position)", "An element from 1, from the end if negative; or a map's value.",
            ElementAt),
        new("get(array, index)", "An element, counted from 0.",
            call => Access.ZeroBased(call.Array(0).Value, call.As(1, SqlType.Int))),
        new("array_contains(array, value)", "Whether it is there; NULL if not, but a NULL is.",
            call => Contains(WithSought(call))),
        new("array_position(array, value)", "The first position from 1, or 0.", call => new Call(
            SqlType.BigInt,
            "CASE WHEN {0} IS NOT NULL AND {1} IS NOT NULL THEN CAST(coalesce(list_position({0}, {1}), 0) AS BIGINT) END",
            WithSought(call))),
        new("slice(array, start, length)", "A part, counted from 1, or from the end if negative.", Slice),
        new("sort_array(array[, ascending = true])", "Sorted, with NULL least.", call =>
            call.Constant(1, SqlType.Boolean) is true ? Sorted(call, "ASC", "FIRST") : Sorted(call, "DESC", "LAST")),
        new("array_min(array)", "The least element that is not NULL.", call => Extreme(call, "list_min", "ASC")),
        new("array_max(array)", "The greatest element that is not NULL.", call => Extreme(call, "list_max", "DESC")),
        new("array_distinct(array)", "Without repeats.", call => Same(WithoutRepeats, Comparable(call, call.Array(0).Value))),
        new("array_union(left, right)", "The elements of either, without repeats.", call => Set(call, "({0} || {1})")),
        new("array_intersect(left, right)", "The elements of both, without repeats.", call => Set(call, Filtered("IS NOT NULL"))),
        new("array_except(left, right)", "The elements of the first only, without repeats.",
            call => Set(call, Filtered("IS NULL"))),
        new("arrays_overlap(left, right)", "Whether they share an element; NULL if not, but a NULL might.", call => new Call(
            SqlType.Boolean,
            "CASE WHEN {0} IS NULL OR {1} IS NULL THEN NULL WHEN list_has_any({0}, {1}) THEN true " +
            "WHEN len({0}) = 0 OR len({1}) = 0 OR list_position({0} || {1}, NULL) IS NULL THEN false END",
            Pair(call))),
        new("array_remove(array, value)", "Without that value.", call => Same(
            "CASE WHEN {1} IS NOT NULL THEN list_filter({0}, lambda item: item IS DISTINCT FROM {1}) END", WithElement(call))),
        new("array_compact(array)", "Without NULL.",
            call => Same("list_filter({0}, lambda item: item IS NOT NULL)", call.Array(0).Value)),
        new("array_append(array, value)", "With the value at the end.", call => Same("({0} || [{1}])", Widened(call, 1))),
        new("array_prepend(array, value)", "With the value at the start.", call => Same("([{1}] || {0})", Widened(call, 1))),
        new("array_insert(array, position, value)", "With the value at that position, padded with NULL if need be.", Insert),
        new("array_join(array, separator[, forNull])", "The elements as one string. NULL is skipped, or replaced.",
            call => KernelCall.Of(SqlType.String, TextKernels.Join, call.As(new ArrayType(SqlType.String), SqlType.String))),
        new("array_repeat(value, count)", "The value, that many times.", call => new Call(
            new ArrayType(call[0].Type),
            "list_transform(range({1}), lambda place: {0})",
            call[0],
            KernelCall.Of(SqlType.BigInt, SequenceKernels.Limited, call.As(1, SqlType.Int)))),
        new("flatten(arrays)", "An array of arrays as one; NULL if any is.", call => call.Array(0) is (var value, ArrayType inner)
            ? new Call(inner, "CASE WHEN list_position({0}, NULL) IS NULL THEN flatten({0}) END", value)
            : throw call.Needs(0, "an array of arrays")),
        new("arrays_zip(array, ...)", "An array of structs, each with one element of every array.",
            call => Zip([.. call.Arguments.Select((value, i) => (value.Name ?? $"{i}", call.Array(i).Value))])),
        new("sequence(start, stop[, step])", "Whole numbers, dates or timestamps, up to and including the stop.", Sequence),
    ];

    public static Expr Contains(params Expr[] arrayAndValue) => new Call(
        SqlType.Boolean,
        "CASE WHEN list_position({0}, NULL) IS NULL THEN list_contains({0}, {1}) WHEN list_contains({0}, {1}) THEN true END",
        arrayAndValue);

    /// <summary>As long as the longest array, and NULL if any is.</summary>
    public static Expr Zip(IReadOnlyList<(string Name, Expr Array)> arrays)
    {
        var type = new StructType([.. arrays.Select(array => new Column(array.Name, ((ArrayType)array.Array.Type).Element))]);
        var present = string.Join(" AND ", arrays.Select((_, i) => $"{{{i}}} IS NOT NULL"));
        var zipped = ConditionalFunctions.Variadic("list_zip", arrays.Count);
        return new Call(
            new ArrayType(type),
            $"CASE WHEN {present} THEN CAST({zipped} AS {EngineTypes.NameOf(type)}[]) END",
            [.. arrays.Select(array => array.Array)]);
    }

    public static Expr Sorted(FunctionCall call, string direction, string nulls)
    {
        var array = Comparable(call, call.Array(0).Value);
        var order = $"'{direction}', 'NULLS {nulls}'";
        return call.Array(0).Element.IsNested
            ? Call.Sharing(
                array,
                shared =>
                    Same($"list_select({{0}}, list_grade_up({{1}}, {order}))", shared, Access.Transform(shared, Ordering.Key)))
            : Same($"list_sort({{0}}, {order})", array);
    }

    /// <summary>A call whose result has the type of its first operand.</summary>
    private static Call Same(string template, params Expr[] operands) => new(operands[0].Type, template, operands);

    private static Call Create(FunctionCall call)
    {
        var values = Coercion.Unify(call.Arguments, call.Name, call.At);
        return values.Count == 0
            ? new(new ArrayType(SqlType.Void), "CAST([] AS INTEGER[])")
            : new(new ArrayType(values[0].Type), ConditionalFunctions.Variadic("list_value", values.Count), values);
    }

    private static Expr Comparable(FunctionCall call, Expr array)
    {
        Predicates.RequireOrderable(array.Type, call.At);
        return array;
    }

    /// <summary>
    /// The array and a value, with the elements and the value cast to one type. Text is not mixed with numbers.
    /// </summary>
    private static Expr[] Widened(FunctionCall call, int value)
    {
        var (array, element) = call.Array(0);
        var type = Coercion.Widest([element, call[value].Type], promoteText: false)
            ?? throw call.Needs(value, $"a value of type {element}");
        return [Cast.Implicit(array, new ArrayType(type)), Cast.Implicit(call[value], type)];
    }

    private static Expr[] WithElement(FunctionCall call) => [.. Widened(call, 1).Select(operand => Comparable(call, operand))];

    private static Expr[] WithSought(FunctionCall call) =>
        call[1].Type == SqlType.Void ? throw call.Invalid("NULL is never found. Use exists with IS NULL.") : WithElement(call);

    private static Expr[] Pair(FunctionCall call) =>
    [
        .. Coercion.Unify([call.Array(0).Value, call.Array(1).Value], call.Name, call.At, promoteText: false)
            .Select(array => Comparable(call, array)),
    ];

    private static string Filtered(string test) =>
        $"CASE WHEN {{1}} IS NOT NULL THEN list_filter({{0}}, lambda item: list_position({{1}}, item) {test}) END";

    private static Call Set(FunctionCall call, string template) => Same(WithoutRepeats, Same(template, Pair(call)));

    private static Expr Extreme(FunctionCall call, string function, string direction) => call.Array(0).Element.IsNested
        ? Access.ZeroBased(Sorted(call, direction, "LAST"), Literal.Of(0))
        : new Call(call.Array(0).Element, $"{function}({{0}})", call.Array(0).Value);

    private static Expr ElementAt(FunctionCall call) => call[0].Type is MapType
        ? Access.Lookup(MapFunctions.WithKey(call)[0], MapFunctions.WithKey(call)[1])
        : new Call(call.Array(0).Element, "list_extract({0}, {1})", call.Array(0).Value, call.Position(1));

    private static Call Slice(FunctionCall call) => Same(
        "CASE WHEN {1} > 0 THEN list_slice({0}, {1}, {1} + {2} - 1) " +
        "WHEN len({0}) + {1} < 0 THEN list_slice({0}, 1, 0 * {2}) " +
        "ELSE list_slice({0}, len({0}) + {1} + 1, len({0}) + {1} + {2}) END",
        call.Array(0).Value,
        call.Position(1),
        KernelCall.Of(SqlType.BigInt, ErrorKernels.Length, call.As(2, SqlType.Int)));

    private static Call Insert(FunctionCall call)
    {
        var operands = Widened(call, 2);
        var position = KernelCall.Of(SqlType.BigInt, SequenceKernels.Limited, call.Position(1));
        return Same(
            "CASE WHEN {2} > 0 THEN list_resize({0}, {2} - 1) || [{1}] || list_slice({0}, {2}, len({0})) " +
            "ELSE list_slice({0}, 1, greatest(len({0}) + {2} + 1, 0)) || [{1}] " +
            "|| list_reverse(list_resize(list_reverse({0}), - {2} - 1)) END",
            [.. operands, position]);
    }

    private static Expr Sequence(FunctionCall call)
    {
        var ofTimes = call[0].Type.IsTime;
        var values = Coercion.Unify([.. call.Arguments.Take(ofTimes ? 2 : 3)], call.Name, call.At, promoteText: false);
        var type = values[0].Type.IsIntegral || ofTimes
            ? values[0].Type
            : throw call.Needs(0, "whole numbers, dates or timestamps");
        var wide = ofTimes ? SqlType.Timestamp : SqlType.BigInt;
        var (start, stop) = (Cast.Implicit(values[0], wide), Cast.Implicit(values[1], wide));
        var unit = ofTimes ? TimeSpan.MicrosecondsPerDay : 1;
        var towardsStop = $"CAST(CASE WHEN {{0}} > {{1}} THEN -{unit} ELSE {unit} END AS BIGINT)";
        var step = call.Count == 2 ? new Call(SqlType.BigInt, towardsStop, start, stop)
            : !ofTimes ? Cast.Implicit(values[2], wide)
            : call[2].Type.IsInterval ? call[2]
            : throw call.Needs(2, "an interval as the step");
        var inMonths = step.Type is YearMonthIntervalType;
        var count = KernelCall.Of(
            SqlType.BigInt, inMonths ? SequenceKernels.CountMonths : SequenceKernels.Count, start, stop, step);
        var offset = inMonths
            ? "to_months(CAST(place * {1} AS INTEGER))"
            : ofTimes ? "to_microseconds(place * {1})" : "place * {1}";
        var template = $"list_transform(range({{2}}), lambda place: CAST({{0}} + {offset} AS {EngineTypes.NameOf(type)}))";
        return new Call(new ArrayType(type), template, start, step, count);
    }
}
