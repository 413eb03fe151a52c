using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;
using Flint.Sql.Errors;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>A format of Java's <c>String.format</c>, with the conversions b, s, c, d, o, x, e, f, g, n and %.</summary>
internal sealed partial class JavaFormat
{
    private readonly List<(string Before, Specifier Specifier)> _pieces = [];
    private readonly string _source;
    private readonly string _tail;

    private JavaFormat(string source)
    {
        _source = source;
        int end = 0, next = 0, previous = 0;
        foreach (Match match in SpecifierSyntax().Matches(source))
        {
            var (flags, conversion) = (match.Groups["flags"].Value, match.Groups["conversion"].Value.FirstOrDefault());
            var width = Number(match.Groups["width"]);
            if (!"bBsScCdoxXeEfgGn%".Contains(conversion) || (width is null && flags.AsSpan().ContainsAny('-', '0')))
            {
                throw Invalid($"{match.Value} is not supported. Write %% for a percent sign");
            }

            var takesValue = conversion is not ('n' or '%');
            previous = !takesValue || flags.Contains('<') ? previous : Number(match.Groups["index"]) ?? ++next;
            var specifier = new Specifier(
                takesValue ? previous : null, flags, width ?? 0, Number(match.Groups["precision"]), conversion);
            _pieces.Add((source[end..match.Index], specifier));
            end = match.Index + match.Length;
        }

        _tail = source[end..];

        static int? Number(Group digits) => digits.Success ? int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture) : null;
    }

    public static JavaFormat Compile(string format) => new(format);

    /// <summary>The kernel. Its second argument is a struct of the format and the values, so that these count from 1.</summary>
    public static void Format(KernelRow row)
    {
        var types = row.Compiled(2, text => ((StructType)TypeArgument.Read(text)).Fields.Select(field => field.Type).ToArray());
        var format = row.Compiled(0, text => Compile(text).Check(types));
        var values = (object?[])row.Value(1)!;
        var result = new StringBuilder();
        foreach (var (before, specifier) in format._pieces)
        {
            var text = specifier.Argument is { } i
                ? specifier.Print(values[i], types[i])
                : specifier.Conversion == 'n' ? "\n" : "%";
            text = char.IsUpper(specifier.Conversion) ? text.ToUpperInvariant() : text;
            result.Append(before).Append(specifier.Has('-') ? text.PadRight(specifier.Width) : text.PadLeft(specifier.Width));
        }

        row.Return(result.Append(format._tail).ToString());
    }

    /// <summary>Checks that each specifier has a value of a type that it can print.</summary>
    public JavaFormat Check(SqlType[] types)
    {
        foreach (var (_, specifier) in _pieces.Where(piece => piece.Specifier.Argument is not null))
        {
            var index = specifier.Argument!.Value;
            var type = index > 0 && index < types.Length ? types[index] : throw Invalid($"there is no value number {index}");
            var fits = char.ToLowerInvariant(specifier.Conversion) switch
            {
                'c' or 'd' or 'o' or 'x' => type.IsIntegral && specifier.Precision is null,
                'e' or 'f' or 'g' => type.IsFloating || type is DecimalType,
                _ => true,
            };
            if (!fits && type != SqlType.Void)
            {
                throw Invalid($"%{specifier.Conversion} cannot print a value of type {type} that way. Cast it, or use %s");
            }
        }

        return this;
    }

    [GeneratedRegex(
        @"%((?<index>[0-9]{1,4})\$)?(?<flags>[-#+ 0,(<]*)" +
        @"(?<width>[0-9]{1,5})?(\.(?<precision>[0-9]{1,4}))?(?<conversion>.?)")]
    private static partial Regex SpecifierSyntax();

    private FlintException Invalid(string reason) =>
        KernelRow.Failure("INVALID_FORMAT", $"The format {KernelRow.Quote(_source)} is not valid: {reason}.");

    private sealed record Specifier(int? Argument, string Flags, int Width, int? Precision, char Conversion)
    {
        public bool Has(char flag) => Flags.Contains(flag);

        public string Print(object? value, SqlType type) => (char.ToLowerInvariant(Conversion), value) switch
        {
            ('b', _) => Cut(value is null or false ? "false" : "true"),
            ('s', _) or (_, null) => Cut(ValueText.Of(value, type)),
            ('c', long code) => $"{(Rune.IsValid((int)code) ? new Rune((int)code) : Rune.ReplacementChar)}",
            ('d', long number) => Signed(number < 0, Grouped(Int128.Abs(number).ToString())),
            (var radix, long number) => Unsigned(number, Integers.BitsOf(type), radix == 'x'),
            (_, double.NaN) => "NaN",
            (_, double number) when double.IsInfinity(number) => number < 0 ? "-Infinity" : Has('+') ? "+Infinity" : "Infinity",
            (_, double number) => Signed(double.IsNegative(number), Fractional(BigDecimal.Of(Math.Abs(number)))),
            _ => Signed((Int128)value < 0, Fractional(new(Int128.Abs((Int128)value), ((DecimalType)type).Scale))),
        };

        private static int ExponentOf(BigDecimal number) =>
            number.Unscaled.IsZero ? 0 : BigInteger.Abs(number.Unscaled).ToString().Length - 1 - number.Scale;

        private string Cut(string text) => Precision < text.Length ? text[..Precision.Value] : text;

        private string Grouped(string digits) => Has(',') ? NumberPattern.Group(digits, 3) : digits;

        private string Signed(bool negative, string digits)
        {
            var (before, after) = negative ? Has('(') ? ("(", ")") : ("-", "") : (Has('+') ? "+" : Has(' ') ? " " : "", "");
            return ZeroFilled(before, digits + after);
        }

        private string Unsigned(long number, int bits, bool isHex) => ZeroFilled(
            !Has('#') ? "" : isHex ? "0x" : "0",
            Convert.ToString(bits == 64 ? number : number & ((1L << bits) - 1), isHex ? 16 : 8));

        private string ZeroFilled(string prefix, string digits) =>
            prefix + (Has('0') ? digits.PadLeft(Math.Max(Width - prefix.Length, 0), '0') : digits);

        private string Fractional(BigDecimal number)
        {
            var places = Precision ?? 6;
            if (Conversion == 'f')
            {
                return Grouped(number.Round(places).ToString());
            }

            var isGeneral = Conversion is 'g' or 'G';
            places = isGeneral ? Math.Max(places - 1, 0) : places;
            var exponent = ExponentOf(number.Round(places - ExponentOf(number)));
            var rounded = number.Round(places - exponent);
            return isGeneral && exponent >= -4 && exponent <= places
                ? Grouped(rounded.ToString())
                : $"{rounded with { Scale = places }}e{exponent:+00;-00}";
        }
    }
}
