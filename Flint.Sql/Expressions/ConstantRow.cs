using System.Text;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Runs a kernel over constants while planning.</summary>
internal sealed class ConstantRow(SqlType resultType, IReadOnlyList<Literal> arguments) : KernelRow
{
    public object? Result { get; private set; }

    public override int Count => arguments.Count;

    public override int ResultBits => Integers.BitsOf(resultType);

    public override bool IsNull(int argument) => Value(argument) is null;

    public override long Long(int argument) => Value(argument) is bool truth ? Convert.ToInt64(truth) : (long)Value(argument)!;

    public override double Double(int argument) => (double)Value(argument)!;

    public override BigDecimal Decimal(int argument) =>
        new((Int128)Value(argument)!, ((DecimalType)arguments[argument].Type).Scale);

    public override ReadOnlySpan<byte> Bytes(int argument) =>
        Value(argument) as byte[] ?? Encoding.UTF8.GetBytes((string)Value(argument)!);

    public override object? Value(int argument) => arguments[argument].Value;

    public override void Return(long value) =>
        Result = resultType == SqlType.Boolean ? value != 0 : Integers.Wrap(value, ResultBits);

    public override void Return(double value) => Result = resultType == SqlType.Float ? (double)(float)value : value;

    public override void ReturnUnscaled(Int128 value) => Result = value;

    public override void Return(ReadOnlySpan<byte> value) =>
        Result = resultType == SqlType.Binary ? value.ToArray() : Encoding.UTF8.GetString(value);

    public override void ReturnList(IReadOnlyList<string?> values) => Result = values;
}
