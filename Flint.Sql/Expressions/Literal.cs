using System.Globalization;
using System.Text;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>
/// A constant. Its value is null, a bool, a long (any integer; a date's days; a timestamp's microseconds; an interval),
/// a double (a float too), an Int128 (a decimal's unscaled digits), a string or bytes.
/// </summary>
internal sealed class Literal(SqlType type, object? value) : Expr(type)
{
    public static readonly Literal Null = new(SqlType.Void, null);

    public object? Value { get; } = value;

    /// <summary>It was worked out from other constants. Spark sizes only a written integer by its digits.</summary>
    public bool IsComputed { get; init; }

    /// <summary>It was worked out from the time at which the query or the batch began.</summary>
    public bool IsFromClock { get; init; }

    /// <summary>What a written word such as <c>'today'</c> becomes when it is cast to a date or a timestamp.</summary>
    public Literal? NamedTime { get; init; }

    protected override object? Key => Value is byte[] or double ? ToSql() : Value;

    public static Literal Of(bool value) => new(SqlType.Boolean, value);

    public static Literal Of(int value) => new(SqlType.Int, (long)value);

    public static Literal Of(long value) => new(SqlType.BigInt, value);

    public static Literal Of(double value) => new(SqlType.Double, value);

    public static Literal Of(string value) => new(SqlType.String, value);

    public static Literal NullOf(SqlType type) => new(type, null) { IsComputed = true };

    public static Literal ComputedFrom(IEnumerable<Expr> constants, SqlType type, object? value) =>
        new(type, value) { IsComputed = true, IsFromClock = constants.Any(constant => constant.ReadsClock) };

    public override string ToSql() => Value switch
    {
        long days when Type == SqlType.Date => $"(DATE '1970-01-01' + CAST({days} AS INTEGER))",
        long micros when Type == SqlType.Timestamp => $"make_timestamp(CAST({micros} AS BIGINT))",
        byte[] bytes => $"from_hex('{Convert.ToHexString(bytes)}')",

        // The engine's parser stops at a zero byte and rewrites some Unicode spaces, so such text travels as digits.
        string text when text.Contains('\0') || !Ascii.IsValid(text) =>
            $"decode(from_hex('{Convert.ToHexString(Encoding.UTF8.GetBytes(text))}'))",
        _ => $"CAST({Constant()} AS {EngineTypes.NameOf(Type)})",
    };

    protected override string Describe() => Value switch
    {
        null => "NULL",
        byte[] bytes => $"X'{Convert.ToHexString(bytes)}'",
        _ when Type.IsTime => $"{Type.ToString().ToUpperInvariant()} '{ValueText.Of(Value, Type)}'",
        _ => ValueText.Of(Value, Type),
    };

    private string Constant() => Value switch
    {
        null => "NULL",
        bool truth => truth ? "true" : "false",
        long number => number.ToString(CultureInfo.InvariantCulture),
        string text => $"'{text.Replace("'", "''")}'",
        Int128 unscaled => $"'{NumberFormat.Of(unscaled, ((DecimalType)Type).Scale)}'",
        _ => $"'{ValueText.Of(Value, Type)}'",
    };
}
