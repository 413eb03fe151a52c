using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Runtime.Json;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class JsonFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("get_json_object(json, path)", "The value at a path like `$.a[0].b`, as text.",
            Computed(SqlType.String, JsonKernels.AtPath, SqlType.String)),
        new("from_json(json, schema[, options])", "A struct, an array or a map. What does not fit the schema is NULL.", FromJson)
        {
            Display = call => $"from_json({call[0]})",
        },
        new("to_json(value[, options])", "A struct, an array or a map as JSON.", call => call[0].Type.IsNested
            ? KernelCall.Of(
                SqlType.String, JsonKernels.Write, call[0], Literal.Of(TypeArgument.Write(call[0].Type)), Options(call, 1))
            : throw call.Needs(0, "a struct, an array or a map"))
        {
            Display = call => $"to_json({call[0]})",
        },
        new("schema_of_json(json)", "The type of a constant sample, for `from_json`.", call =>
            call.Constant(0, SqlType.String) is string sample
                ? Literal.Of(Constants.Check(call.At, () => JsonSchema.Describe(sample)))
                : throw call.Invalid("the sample cannot be NULL.")),
        new("json_array_length(json)", "How many elements a JSON array has.",
            Computed(SqlType.Int, JsonKernels.ArrayLength, SqlType.String)),
        new("json_object_keys(json)", "The keys of a JSON object.",
            Computed(new ArrayType(SqlType.String), JsonKernels.Keys, SqlType.String)),
    ];

    /// <summary>One column of <c>json_tuple</c>.</summary>
    public static Expr TupleField(Expr json, Expr key, TextPosition at) => KernelCall.Of(
        SqlType.String,
        JsonKernels.Member,
        Coercion.Argument(json, SqlType.String, "json_tuple", at),
        Coercion.Argument(key, SqlType.String, "json_tuple", at));

    private static Call FromJson(FunctionCall call)
    {
        var type = call.Schema(1);
        if (!type.IsNested || !HasOnlyTextKeys(type))
        {
            throw call.Invalid($"the schema must be a struct, an array, or a map with string keys, not {type}.");
        }

        var fitted = KernelCall.Of(
            SqlType.String, JsonKernels.Fit, call.As(0, SqlType.String), Literal.Of(TypeArgument.Write(type)), Options(call, 2));

        // The engine decodes the escapes of binary values only when it casts them from text.
        var held = EngineTypes.NameOf(type);
        return new(type, $"CAST(CAST(CAST({{0}} AS JSON) AS {held.Replace("BLOB", "VARCHAR")}) AS {held})", fitted);
    }

    private static bool HasOnlyTextKeys(SqlType type) => type switch
    {
        MapType map => map.Key == SqlType.String && HasOnlyTextKeys(map.Value),
        ArrayType array => HasOnlyTextKeys(array.Element),
        StructType row => row.Fields.All(field => HasOnlyTextKeys(field.Type)),
        _ => true,
    };

    private static Literal Options(FunctionCall call, int index)
    {
        var options = JsonOptions.Write(call.Options(index));
        Constants.Check(call.At, () => JsonOptions.Read(options));
        return Literal.Of(options);
    }
}
