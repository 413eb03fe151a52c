using System.Text;
using System.Text.Json;
using Flint.Sql.Casts;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime.Json;

/// <summary>
/// Infers a sample's type for <c>schema_of_json</c>. Fields are sorted by name, and what has no other type is a string.
/// </summary>
internal static class JsonSchema
{
    public static string Describe(string sample) => JsonSpan.Read(Encoding.UTF8.GetBytes(sample)) is { Text.IsEmpty: false } root
        ? Print(Infer(root))
        : throw KernelRow.Failure("INVALID_PARAMETER_VALUE", $"The sample {KernelRow.Quote(sample)} is not JSON.");

    private static SqlType Infer(JsonSpan value)
    {
        if (value.Kind is not (JsonValueKind.Object or JsonValueKind.Array))
        {
            return InferScalar(value);
        }

        var children = new List<Column>();
        foreach (var child in value)
        {
            children.Add(new(value.Kind == JsonValueKind.Object ? child.Key.Content() : "", Infer(child.Value)));
        }

        return value.Kind == JsonValueKind.Object ? StructOf(children) : new ArrayType(Merge(children));
    }

    private static SqlType InferScalar(JsonSpan value) => value.Kind switch
    {
        JsonValueKind.Null => SqlType.Void,
        JsonValueKind.String => value.Text.Length == 2 ? SqlType.Void : SqlType.String,
        JsonValueKind.True or JsonValueKind.False => SqlType.Boolean,
        _ when NumberText.TryParseWhole(value.Text, out _) => SqlType.BigInt,
        _ when value.IsWholeNumber && value.Text.TrimStart((byte)'-').Length is <= DecimalType.MaxPrecision and var digits =>
            new DecimalType(digits, 0),
        _ => SqlType.Double,
    };

    private static StructType StructOf(IEnumerable<Column> fields) => new(
    [
        .. fields.GroupBy(field => field.Name).OrderBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => new Column(same.Key, Merge(same))),
    ]);

    private static SqlType Merge(IEnumerable<Column> values) => values.Select(value => value.Type).Aggregate(SqlType.Void, Merge);

    private static SqlType Merge(SqlType left, SqlType right) => (left, right) switch
    {
        (StructType a, StructType b) => StructOf(a.Fields.Concat(b.Fields)),
        (ArrayType a, ArrayType b) => new ArrayType(Merge(a.Element, b.Element)),
        _ => Coercion.Widest([left, right]) ?? SqlType.String,
    };

    private static string Print(SqlType type) => type switch
    {
        ArrayType array => $"ARRAY<{Print(array.Element)}>",
        StructType row =>
            $"STRUCT<{string.Join(", ", row.Fields.Select(field => $"{Quoted(field.Name)}: {Print(field.Type)}"))}>",
        _ => TypeText.Printed(type == SqlType.Void ? SqlType.String : type),
    };

    private static string Quoted(string name) =>
        name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_') && !name.All(char.IsAsciiDigit)
            ? name
            : $"`{name.Replace("`", "``")}`";
}
