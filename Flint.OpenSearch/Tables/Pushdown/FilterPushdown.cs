using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Options;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Planning;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Pushdown;

/// <summary>
/// Translates a condition into a query that matches at least the rows that satisfy it; null matches all. A query is never
/// negated, since the complement of too many is too few: NOT is carried down to the comparisons instead.
/// </summary>
internal sealed class FilterPushdown(TableMapping mapping, ReadOptions options)
{
    public JsonObject? Translate(Expr condition) => Where(condition, true);

    private JsonObject? Where(Expr condition, bool truth) => condition switch
    {
        Not negation => Where(negation.Operand, !truth),
        Junction junction when junction.IsAnd == truth => Dsl.All(junction.Children.Select(part => Where(part, truth))),
        Junction junction => Dsl.Any(junction.Children.Select(part => Where(part, truth))),
        NullTest test => test.IsNull == truth ? Absent(test.Operand) : Present(test.Operand),
        Comparison { Right: Literal constant } test => Compare(test.Left, test.Operator, constant, truth),
        Comparison { Left: Literal constant } test => Compare(test.Right, test.Operator.Mirrored(), constant, truth),
        InList list when truth && list.Candidates.All(candidate => candidate is Literal) =>
            OneOf(list.Operand, [.. list.Candidates.Cast<Literal>().Where(candidate => candidate.Value is not null)]),
        Call call when truth && LikePattern.Of(call) is { } pattern =>
            OnField(call.Children[0], (field, _) => TextQueries.Like(field, pattern)),
        TableColumn or FieldAccess => OneOf(condition, [Literal.Of(truth)]),
        _ => null,
    };

    private JsonObject? Compare(Expr value, ComparisonOperator comparison, Literal constant, bool truth) => comparison switch
    {
        _ when constant.Value is null => null,
        ComparisonOperator.Equal or ComparisonOperator.NullSafeEqual when truth => OneOf(value, [constant]),
        ComparisonOperator.NullSafeEqual => null,
        ComparisonOperator.Equal when constant.Value is bool flag => OneOf(value, [Literal.Of(!flag)]),
        ComparisonOperator.Equal => Dsl.Any(
            Compare(value, ComparisonOperator.Less, constant, true), Compare(value, ComparisonOperator.Greater, constant, true)),
        _ when !truth => Compare(value, Opposite(comparison), constant, true),
        _ => OnField(value, (field, column) => constant.Value is string text
            ? TextQueries.Compare(field, comparison, text)
            : NumberQueries.Compare(field, column, comparison, constant)),
    };

    private JsonObject? OneOf(Expr value, IReadOnlyList<Literal> constants)
    {
        List<string> texts = [.. constants.Select(constant => constant.Value).OfType<string>()];
        return (value, constants) switch
        {
            (_, []) => Dsl.Nothing,
            (TableColumn { Column.Name: TableSchema.Id or TableSchema.Index } column, [{ Value: string }, ..]) =>
                texts.Contains("") ? null : Dsl.Terms(column.Column.Name, [.. texts.Select(text => (JsonNode)text)]),
            (_, [{ Value: string }, ..]) => OnField(value, (field, _) => TextQueries.OneOf(field, texts)),
            (_, [{ Value: bool }, ..]) => OnField(value, (field, _) => field is { Type: "boolean", IsIndexed: true }
                ? Dsl.Terms(field.Path, [.. constants.Select(constant => (JsonNode)(bool)constant.Value!)])
                : null),
            _ => OnField(value, (field, column) => NumberQueries.OneOf(field, column, constants)),
        };
    }

    // A numeric field does not index "", which a text column would show.
    private JsonObject? Present(Expr value) => OnField(value, (field, column) =>
    {
        var isTyped = field.Type is "boolean" or "float" or "double" or "date" or "date_nanos" || field.IntegerRange is not null;
        var indexesEveryValue = field.Type is "keyword" or "text" or "ip" || (isTyped && column != SqlType.String);
        return field.IsIndexed && indexesEveryValue && field.Parameter("ignore_above") is null ? Dsl.Exists(field.Path) : null;
    });

    // A column of another type is also NULL where the field holds several values.
    private JsonObject? Absent(Expr value) =>
        value.Type != SqlType.String || options.EmptyIsNull || !mapping.Indices.All(index => index.KeepsWholeSource)
            ? null
            : OnField(value, (field, _) => field is { Type: "keyword" or "text", IsIndexed: true }
                && field.Parameter("null_value") is null
                    ? Dsl.Not(Dsl.Exists(field.Path))
                    : null);

    /// <summary>One query goes to all indices, so each that has the field must call for the same.</summary>
    private JsonObject? OnField(Expr value, Func<MappedField, SqlType, JsonObject?> translate)
    {
        var column = value is Cast cast && Widens(cast.Operand.Type, cast.Type) ? cast.Operand : value;
        if (column.Type.IsNested || PathOf(column) is not { } path || mapping.Fields(path) is not [var first, ..] fields)
        {
            return null;
        }

        var ancestors = mapping.Indices.SelectMany(index => index.Ancestors(path).Concat(index.Ancestors(first.Path))).ToList();
        var query = translate(first, column.Type);
        if (!ancestors.All(ancestor => ancestor.IsPlainObject)
            || mapping.Indices.Any(index => index.IsComputed(first.Path))
            || fields.Skip(1).Any(field => !JsonNode.DeepEquals(query, translate(field, column.Type))))
        {
            return null;
        }

        // Here a document can hold a value that was never indexed.
        var mayBeUnindexed = ancestors.Any(ancestor => ancestor.Parameter("dynamic") is not (null or "true" or "strict"))
            || fields.Any(field => field.Parameter("ignore_malformed") == "true");
        return mayBeUnindexed ? Dsl.Any(query, Dsl.Not(Dsl.Exists(first.Path))) : query;
    }

    private string? PathOf(Expr value) => value switch
    {
        TableColumn { Column.Name: var name } when !options.OutputsJson && !options.IsIdColumn(name)
            && name != options.MetadataColumn => mapping.Spell(name),
        FieldAccess access when PathOf(access.Operand) is { } parent =>
            mapping.Spell(MappedField.Join(parent, ((StructType)access.Operand.Type).Fields[access.Ordinal].Name)),
        _ => null,
    };

    /// <summary>Whether the cast keeps every value's place among the constants that are sent.</summary>
    private static bool Widens(SqlType from, SqlType to) =>
        (from.IsIntegral && (to == SqlType.BigInt || (to == SqlType.Int && from != SqlType.BigInt)))
        || ((from.IsIntegral || from is DecimalType { Scale: 0 }) && (to is DecimalType || to == SqlType.Double))
        || (from == SqlType.Float && to == SqlType.Double)
        || (from == SqlType.Date && to == SqlType.Timestamp);

    private static ComparisonOperator Opposite(ComparisonOperator comparison) => comparison switch
    {
        ComparisonOperator.Less => ComparisonOperator.GreaterOrEqual,
        ComparisonOperator.LessOrEqual => ComparisonOperator.Greater,
        ComparisonOperator.Greater => ComparisonOperator.LessOrEqual,
        _ => ComparisonOperator.Less,
    };
}
