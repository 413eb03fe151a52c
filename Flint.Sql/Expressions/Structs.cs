using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

internal static class Structs
{
    /// <summary>
    /// <c>struct(a, b AS c)</c> and <c>(a, b)</c>. A field that is neither aliased nor a column is named by its position.
    /// </summary>
    public static Expr Create(IReadOnlyList<(string? Alias, Expr Value)> fields, TextPosition at)
    {
        if (fields.Count == 0)
        {
            throw new SqlException("WRONG_NUM_ARGS", at, "A struct needs at least one field.");
        }

        var columns = fields.Select((field, i) => new Column(field.Alias ?? field.Value.Name ?? $"col{i + 1}", field.Value.Type));
        var written = fields.Select(field => field.Alias is null ? $"{field.Value}" : $"{field.Value} AS {field.Alias}");
        return Pack(new([.. columns]), [.. fields.Select(field => field.Value)])
            .Labelled(() => $"struct({string.Join(", ", written)})");
    }

    /// <summary>A struct whose field names do not matter.</summary>
    public static Expr Tuple(params IReadOnlyList<Expr> values) =>
        Pack(new([.. values.Select(value => new Column("", value.Type))]), values);

    public static Expr Pack(StructType type, IReadOnlyList<Expr> values)
    {
        var fields = values.Select((_, i) => $"{EngineTypes.FieldName(i)} := {{{i}}}");
        return new Call(type, $"struct_pack({string.Join(", ", fields)})", values);
    }
}
