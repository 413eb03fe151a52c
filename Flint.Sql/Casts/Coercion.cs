using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Casts;

/// <summary>The casts that Spark makes without being asked.</summary>
internal static class Coercion
{
    private const int LongestShown = 80;

    private static readonly SqlType[] NumbersByWidth =
        [SqlType.TinyInt, SqlType.SmallInt, SqlType.Int, SqlType.BigInt, SqlType.Float, SqlType.Double];

    /// <summary>
    /// The type that holds all the given ones, or null. With <paramref name="promoteText"/>, text holds numbers and times.
    /// </summary>
    public static SqlType? Widest(IEnumerable<SqlType> types, bool promoteText = true) => types
        .OrderBy(type => type != SqlType.String)
        .Aggregate((SqlType?)SqlType.Void, (widest, type) => widest is null ? null : Wider(widest, type, promoteText));

    /// <summary>Casts values to their widest type.</summary>
    public static IReadOnlyList<Expr> Unify(IReadOnlyList<Expr> values, string place, TextPosition at, bool promoteText = true)
    {
        var types = values.Select(value => value.Type).Distinct();
        var type = Widest(types, promoteText)
            ?? throw Mismatch(at, $"{place} needs values of one type, but has {string.Join(", ", types)}. Cast them.");
        return [.. values.Select(value => Cast.Implicit(value, type))];
    }

    /// <summary>Casts a function's argument to the type that the function takes, if Spark would.</summary>
    public static Expr Argument(Expr value, SqlType wanted, string function, TextPosition at) => Accepts(wanted, value.Type)
        ? Cast.Implicit(value, wanted)
        : throw Mismatch(at, $"{function} needs {wanted}, but {Show(value)}.");

    /// <summary>A number keeps its type; text and NULL become double.</summary>
    public static Expr Number(Expr value, string function, TextPosition at) =>
        value.Type.IsNumeric ? value
        : Accepts(SqlType.Double, value.Type) ? Cast.Implicit(value, SqlType.Double)
        : throw Mismatch(at, $"{function} needs a number, but {Show(value)}.");

    public static Expr Integer(Expr value, string function, TextPosition at) =>
        value.Type.IsIntegral ? value
        : value.Type == SqlType.Void ? Cast.Implicit(value, SqlType.Int)
        : throw Mismatch(at, $"{function} needs a whole number, but {Show(value)}. Cast it.");

    public static bool IsOrderable(SqlType type) => type switch
    {
        MapType => false,
        ArrayType array => IsOrderable(array.Element),
        StructType row => row.Fields.All(field => IsOrderable(field.Type)),
        _ => true,
    };

    /// <summary>The decimal that holds every value of an integer or decimal type.</summary>
    public static DecimalType DecimalFor(SqlType type) =>
        type as DecimalType ?? new(Integers.BitsOf(type) switch { 8 => 3, 16 => 5, 32 => 10, _ => 20 }, 0);

    public static SqlException Mismatch(TextPosition at, string reason) => new("DATATYPE_MISMATCH", at, reason);

    /// <summary>Says, for an error message, what type a value has.</summary>
    public static string Show(Expr value) =>
        $"`{(value.Display is { Length: > LongestShown } text ? $"{text[..LongestShown]}…" : value.Display)}` is {value.Type}";

    private static bool Accepts(SqlType wanted, SqlType given) => (wanted, given) switch
    {
        _ when wanted == given || given == SqlType.Void => true,
        (ArrayType to, ArrayType from) => Accepts(to.Element, from.Element),
        (MapType to, MapType from) => Accepts(to.Key, from.Key) && Accepts(to.Value, from.Value),
        _ when wanted == SqlType.String => !given.IsNested,
        _ when given == SqlType.String => wanted.IsNumeric || wanted.IsTime || wanted == SqlType.Binary,
        _ => (wanted.IsNumeric && given.IsNumeric) || (wanted.IsTime && given.IsTime),
    };

    private static SqlType? Wider(SqlType left, SqlType right, bool promoteText) => (left, right) switch
    {
        _ when left == right || right == SqlType.Void => left,
        _ when left == SqlType.Void => right,
        _ when left.IsNumeric && right.IsNumeric => WiderNumber(left, right),
        _ when left.IsTime && right.IsTime => SqlType.Timestamp,
        _ when left == SqlType.String => promoteText && (right.IsNumeric || right.IsTime || right.IsInterval) ? left : null,
        _ when right == SqlType.String => Wider(right, left, promoteText),
        (IntervalType a, IntervalType b) when a.GetType() == b.GetType() =>
            IntervalType.Of(a.First < b.First ? a.First : b.First, a.Last > b.Last ? a.Last : b.Last),
        (ArrayType a, ArrayType b) => Wider(a.Element, b.Element, promoteText) is { } element ? new ArrayType(element) : null,
        (MapType a, MapType b) => Wider(a.Key, b.Key, promoteText) is { } key && Wider(a.Value, b.Value, promoteText) is { } value
            ? new MapType(key, value)
            : null,
        (StructType a, StructType b) when a.Fields.Count == b.Fields.Count => WiderStruct(a, b, promoteText),
        _ => null,
    };

    private static SqlType WiderNumber(SqlType left, SqlType right)
    {
        if (left is not DecimalType && right is not DecimalType)
        {
            return NumbersByWidth.Last(type => type == left || type == right);
        }

        if (left.IsFloating || right.IsFloating)
        {
            return SqlType.Double;
        }

        var (a, b) = (DecimalFor(left), DecimalFor(right));
        var scale = Math.Max(a.Scale, b.Scale);
        var whole = Math.Max(a.Precision - a.Scale, b.Precision - b.Scale);
        return new DecimalType(Math.Min(whole + scale, DecimalType.MaxPrecision), scale);
    }

    private static StructType? WiderStruct(StructType left, StructType right, bool promoteText)
    {
        var fields = new List<Column>();
        foreach (var (a, b) in left.Fields.Zip(right.Fields))
        {
            if (!a.Name.Equals(b.Name, StringComparison.OrdinalIgnoreCase) || Wider(a.Type, b.Type, promoteText) is not { } type)
            {
                return null;
            }

            fields.Add(new(a.Name, type));
        }

        return new(fields);
    }
}
