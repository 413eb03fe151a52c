using System.Globalization;
using System.Text.Json.Nodes;
using Flint.OpenSearch.Scans;
using Flint.OpenSearch.Tables.Schema;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.OpenSearch.Tables.Pushdown;

/// <summary>
/// Queries that match at least the documents whose number or time satisfies a comparison, or null. The index holds rounded
/// values, so bounds are moved outwards by as much as rounding can move a value.
/// </summary>
internal static class NumberQueries
{
    private const double LargestExact = 1L << 53;
    private const long LastNanosMillisecond = long.MaxValue / 1_000_000;

    /// <param name="column">The type that the field is read as.</param>
    public static JsonObject? Compare(MappedField field, SqlType column, ComparisonOperator comparison, Literal constant)
    {
        var hasLower = comparison is not (ComparisonOperator.Less or ComparisonOperator.LessOrEqual);
        var hasUpper = comparison is not (ComparisonOperator.Greater or ComparisonOperator.GreaterOrEqual);
        return (field.IsIndexed, constant.Value) switch
        {
            (false, _) => null,
            (_, long time) when column.IsTime && field.Dates is not null =>
                Times(field, column, constant.Type, time, hasLower, hasUpper),
            (_, double number) when column.IsFloating => Fractions(field, column, number, hasLower, hasUpper),
            _ when IsWhole(field, column) && Neighbours(constant) is var (floor, ceiling) => Integers(
                field,
                !hasLower ? null : comparison == ComparisonOperator.Greater ? floor + 1 : ceiling,
                !hasUpper ? null : comparison == ComparisonOperator.Less ? ceiling - 1 : floor),
            _ => null,
        };
    }

    public static JsonObject? OneOf(MappedField field, SqlType column, IReadOnlyList<Literal> constants)
    {
        if (!field.IsIndexed || !IsWhole(field, column) || constants.Any(constant => Neighbours(constant) is null))
        {
            return Dsl.Any(constants.Select(constant => Compare(field, column, ComparisonOperator.Equal, constant)));
        }

        var (least, greatest) = field.IntegerRange!.Value;
        var possible = constants.Select(constant => Neighbours(constant)!.Value)
            .Where(value => value.Floor == value.Ceiling && value.Floor >= least && value.Floor <= greatest);
        return Dsl.Terms(field.Path, [.. possible.Select(value => (JsonNode)(decimal)value.Floor)]);
    }

    private static bool IsWhole(MappedField field, SqlType column) =>
        field.IntegerRange is not null && (column.IsIntegral || column is DecimalType);

    private static (Int128 Floor, Int128 Ceiling)? Neighbours(Literal constant)
    {
        switch (constant.Value)
        {
            case long whole:
                return (whole, whole);
            case double number when Math.Abs(number) < LargestExact:
                return ((long)Math.Floor(number), (long)Math.Ceiling(number));
            case Int128 unscaled when constant.Type is DecimalType type:
                var (quotient, remainder) = Int128.DivRem(unscaled, (Int128)Decimals.PowerOfTen(type.Scale));
                return (quotient - (remainder < 0 ? 1 : 0), quotient + (remainder > 0 ? 1 : 0));
            default:
                return null;
        }
    }

    // The server refuses a bound that the field's type cannot hold.
    private static JsonObject Integers(MappedField field, Int128? lower, Int128? upper)
    {
        var (least, greatest) = field.IntegerRange!.Value;
        return lower > greatest || upper < least || lower > upper
            ? Dsl.Nothing
            : Range(field, ("gte", lower >= least ? (decimal)lower : null), ("lte", upper <= greatest ? (decimal)upper : null));
    }

    private static JsonObject? Fractions(MappedField field, SqlType column, double number, bool hasLower, bool hasUpper)
    {
        var size = Math.Abs(number);
        var floatStep = (size * 1e-6) + 1e-37;
        double? slack = field.Type switch
        {
            // Even so, -0.0 is indexed below 0.0.
            "double" when column == SqlType.Double && size < double.MaxValue => number == 0 ? floatStep : 0,
            "double" or "float" when size < 1e38 => floatStep,
            "half_float" when size < 60_000 => (size * 2e-3) + 1e-6,
            "scaled_float" when double.TryParse(field.Parameter("scaling_factor"), CultureInfo.InvariantCulture, out var factor)
                && size * factor < LargestExact => floatStep + (1 / factor),
            _ => null,
        };
        return slack is null
            ? null
            : Range(field, ("gte", hasLower ? number - slack : null), ("lte", hasUpper ? number + slack : null));
    }

    // Only gte and lt are not rounded up by the server. Bounds outside what date_nanos can hold are loosened.
    private static JsonObject Times(MappedField field, SqlType column, SqlType constant, long time, bool hasLower, bool hasUpper)
    {
        var micros = (Int128)time * (constant == SqlType.Date ? TimeSpan.MicrosecondsPerDay : 1);
        var end = micros + (column == SqlType.Date ? TimeSpan.MicrosecondsPerDay : 1);
        var lower = (long)Int128.Min(micros / 1000, LastNanosMillisecond);
        var upper = (long)Int128.Max((end + 999) / 1000, 1);
        return Range(
            field,
            ("gte", hasLower && micros >= 0 ? lower : null),
            ("lt", hasUpper && upper <= LastNanosMillisecond ? upper : null),
            "epoch_millis");
    }

    private static JsonObject Range(
        MappedField field, (string Key, JsonNode? Value) lower, (string Key, JsonNode? Value) upper, string? format = null)
    {
        (string Key, JsonNode? Value)[] entries = [lower, upper, ("format", format)];
        return lower.Value is null && upper.Value is null ? Dsl.Exists(field.Path) : Dsl.Of("range", field.Path, new JsonObject(
            entries.Where(entry => entry.Value is not null).Select(entry => KeyValuePair.Create(entry.Key, entry.Value))));
    }
}
