using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class ConditionalFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("if(condition, then, otherwise)", "One of two values. NULL counts as false.", call => Choose(call, call[0]))
        {
            Display = call => $"(IF({string.Join(", ", call.Arguments)}))",
        },
        new("coalesce(value, ...)", "The first value that is not NULL.", Coalesce),
        new("nvl|ifnull(value, fallback)", "The value, or the fallback if it is NULL.", Coalesce),
        new("nvl2(value, ifSet, ifNull)", "One of two values, by whether the first is NULL.",
            call => Choose(call, Predicates.IsNotNull(call[0]))),
        new("nullif(value, other)", "NULL if the two are equal, else the first.", call => Call.Sharing(
            call[0],
            value => new Call(value.Type, "CASE WHEN {0} THEN NULL ELSE {1} END", call.Apply("=", value, call[1]), value))),
        new("nanvl(number, fallback)", "The number, or the fallback if it is NaN.", NanOrElse),
        new("isnull(value)", "Whether the value is NULL.", call => Predicates.IsNull(call[0]))
        {
            Display = call => $"({call[0]} IS NULL)",
        },
        new("isnotnull(value)", "Whether the value is not NULL.", call => Predicates.IsNotNull(call[0]))
        {
            Display = call => $"({call[0]} IS NOT NULL)",
        },
        new("isnan(number)", "Whether the number is NaN.",
            Native(SqlType.Boolean, "coalesce(isnan({0}), false)", SqlType.Double)),
        new("equal_null(left, right)", "Equality in which NULL equals NULL.", call => call.Apply("<=>", call[0], call[1])),
        new("greatest(value, value, ...)", "The greatest value that is not NULL.", Extreme),
        new("least(value, value, ...)", "The least value that is not NULL.", Extreme),
        new("raise_error(message)", "Fails. In a job, the row becomes a dead letter.", call => Raise(call.As(0, SqlType.String))),
        new("assert_true(condition[, message])", "NULL if the condition holds; otherwise fails.", call => Conditionals.Case(
            null,
            [(call[0], Literal.Null)],
            Raise(call.Count > 1 ? call.As(1, SqlType.String) : Literal.Of($"'{call[0]}' is not true!")),
            call.At)),
        new("typeof(value)", "The name of the value's type.", call => Literal.Of(call[0].Type.ToString())),
        new("boolean|tinyint|smallint|int|bigint|float|double|decimal|string|binary|date|timestamp(value)",
            "A cast to that type.",
            call => Cast.Explicit(call[0], TypeNamed(call.Name), call.At))
        {
            Display = call => Cast.Explicit(call[0], TypeNamed(call.Name), call.At).DefaultName,
        },
    ];

    /// <summary>A template that passes all of <paramref name="count"/> operands to an engine function.</summary>
    public static string Variadic(string function, int count) =>
        $"{function}({string.Join(", ", Enumerable.Range(0, count).Select(i => $"{{{i}}}"))})";

    private static SqlType TypeNamed(string name) => name == "decimal" ? new DecimalType(10, 0) : new SimpleType(name);

    private static Expr Raise(Expr message) => KernelCall.Of(SqlType.Void, ErrorKernels.Raise, message);

    private static Call Choose(FunctionCall call, Expr condition)
    {
        var results = Coercion.Unify([call[1], call[2]], call.Name, call.At);
        return new(
            results[0].Type,
            "CASE WHEN {0} THEN {1} ELSE {2} END",
            [Predicates.Condition(condition, call.Name, call.At), .. results]);
    }

    private static Call Coalesce(FunctionCall call)
    {
        var values = Coercion.Unify(call.Arguments, call.Name, call.At);
        return new(values[0].Type, Variadic("coalesce", values.Count), values);
    }

    private static Call NanOrElse(FunctionCall call)
    {
        var type = call.Arguments.All(value => value.Type == SqlType.Float) ? SqlType.Float : SqlType.Double;
        return new(type, "CASE WHEN isnan({0}) THEN {1} ELSE {0} END", call.As(type));
    }

    private static Expr Extreme(FunctionCall call)
    {
        var values = Coercion.Unify(call.Arguments, call.Name, call.At, promoteText: false);
        Predicates.RequireOrderable(values[0].Type, call.At);
        return values[0].Type.IsNested
            ? call.Invoke(call.Name == "least" ? "array_min" : "array_max", call.Invoke("array", values))
            : new Call(values[0].Type, Variadic(call.Name, values.Count), values);
    }
}
