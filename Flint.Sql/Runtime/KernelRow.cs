using System.Buffers;
using System.Numerics;
using System.Text;
using Flint.Sql.Errors;

namespace Flint.Sql.Runtime;

/// <summary>
/// A kernel's view of the current row: its arguments, and the place for its result, which is NULL unless it returns one.
/// One instance moves over a whole vector of rows, on one thread.
/// </summary>
internal abstract class KernelRow
{
    private const int LongestOnStack = 256;

    private (byte[]? Text, object? Value)[]? _compiled;

    public abstract int Count { get; }

    /// <summary>For a kernel that can take long over one row.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The width of an integer result. <see cref="Return(long)"/> keeps that many low bits.</summary>
    public abstract int ResultBits { get; }

    /// <summary>The error for a value on which a function fails.</summary>
    public static FlintException Failure(string code, string message) => new(ErrorKind.Invalid, code, message);

    /// <summary>A value as an error message shows it.</summary>
    public static string Quote(string value) => value.Length <= 100 ? $"'{value}'" : $"'{value[..100]}…'";

    public abstract bool IsNull(int argument);

    /// <summary>Any integer, a boolean (0 or 1), a date's days, a timestamp's microseconds or an interval.</summary>
    public abstract long Long(int argument);

    public abstract double Double(int argument);

    public abstract BigDecimal Decimal(int argument);

    /// <summary>A binary value, or a string as UTF-8.</summary>
    public abstract ReadOnlySpan<byte> Bytes(int argument);

    /// <summary>Boxed as a literal holds it. An array or a struct is an object array, and a map an array of pairs.</summary>
    public abstract object? Value(int argument);

    public int Int(int argument) => (int)Long(argument);

    public bool Boolean(int argument) => Long(argument) != 0;

    public string Text(int argument) => Encoding.UTF8.GetString(Bytes(argument));

    /// <summary>Turns an argument such as a pattern into its working form, again only when its text changes.</summary>
    public T Compiled<T>(int argument, Func<string, T> compile)
    {
        ref var last = ref (_compiled ??= new (byte[]?, object?)[Count])[argument];
        var text = Bytes(argument);
        if (last.Text is null || !text.SequenceEqual(last.Text))
        {
            last = (text.ToArray(), compile(Text(argument)));
        }

        return (T)last.Value!;
    }

    public abstract void Return(long value);

    public abstract void Return(double value);

    /// <summary>A decimal's digits, at the result's scale.</summary>
    public abstract void ReturnUnscaled(Int128 value);

    public abstract void Return(ReadOnlySpan<byte> value);

    public abstract void ReturnList(IReadOnlyList<string?> values);

    public void Return(bool value) => Return(value ? 1L : 0L);

    /// <summary>Rounds half up. The result stays NULL if the number needs more digits.</summary>
    public void Return(BigDecimal value, int precision, int scale)
    {
        var unscaled = value.Round(scale).Unscaled;
        if (BigInteger.Abs(unscaled) < Decimals.PowerOfTen(precision))
        {
            ReturnUnscaled((Int128)unscaled);
        }
    }

    public void Return(string? value)
    {
        if (value is not null)
        {
            Return(value.AsSpan());
        }
    }

    public void Return(ReadOnlySpan<char> value)
    {
        var rented = value.Length > LongestOnStack ? ArrayPool<byte>.Shared.Rent(Encoding.UTF8.GetByteCount(value)) : null;
        var buffer = rented is null ? stackalloc byte[value.Length * 3] : rented;
        Return(buffer[..Encoding.UTF8.GetBytes(value, buffer)]);
        if (rented is not null)
        {
            ArrayPool<byte>.Shared.Return(rented);
        }
    }
}
