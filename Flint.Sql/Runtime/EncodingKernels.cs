using System.Text;

namespace Flint.Sql.Runtime;

internal static class EncodingKernels
{
    private const string Digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ";

    public static Encoding Charset(string name)
    {
        var (forBytes, forText) = (EncoderFallback.ReplacementFallback, new DecoderReplacementFallback("\uFFFD"));
        return name.ToUpperInvariant().Replace('_', '-') switch
        {
            "UTF-8" or "UTF8" => Encoding.UTF8,
            "UTF-16" or "UTF-16BE" => Encoding.BigEndianUnicode,
            "UTF-16LE" => Encoding.Unicode,
            "UTF-32" or "UTF-32BE" => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            "US-ASCII" or "ASCII" => Encoding.GetEncoding("us-ascii", forBytes, forText),
            "ISO-8859-1" or "LATIN1" => Encoding.GetEncoding("iso-8859-1", forBytes, forText),
            _ => CodePagesEncodingProvider.Instance.GetEncoding(name, forBytes, forText) ?? throw KernelRow.Failure(
                "INVALID_CHARSET", $"There is no character set {KernelRow.Quote(name)}. Use one like 'UTF-8' or 'ISO-8859-1'."),
        };
    }

    public static void Encode(KernelRow row)
    {
        var mark = IsMarked(row) && !row.Bytes(0).IsEmpty ? "\uFEFF" : "";
        row.Return(row.Compiled(1, Charset).GetBytes(mark + row.Text(0)));
    }

    public static void Decode(KernelRow row) => row.Return(row.Bytes(0) switch
    {
        [0xFF, 0xFE, .. var rest] when IsMarked(row) => Encoding.Unicode.GetString(rest),
        [0xFE, 0xFF, .. var rest] when IsMarked(row) => Encoding.BigEndianUnicode.GetString(rest),
        var bytes => row.Compiled(1, Charset).GetString(bytes),
    });

    public static void ToBase64(KernelRow row) =>
        row.Return(Convert.ToBase64String(row.Bytes(0), Base64FormattingOptions.InsertLineBreaks));

    [CanFail]
    public static void FromBase64(KernelRow row) => row.Return(ReadBase64(row.Text(0)) ?? throw Malformed(row, "Base64"));

    public static void FromHex(KernelRow row) => ReturnIfAny(row, ReadHex(row.Text(0)));

    [CanFail]
    public static void ToBinary(KernelRow row) => row.Return(Read(row) ?? throw Malformed(row, row.Text(1)));

    public static void TryToBinary(KernelRow row) => ReturnIfAny(row, Read(row));

    public static void NumberToHex(KernelRow row) => row.Return($"{row.Long(0):X}");

    public static void NumberToBits(KernelRow row) => row.Return($"{row.Long(0):B}");

    /// <summary>Reads digits up to the first that is not one, as an unsigned number that stops at its greatest value.</summary>
    public static void ConvertBase(KernelRow row)
    {
        var (text, from, to) = (row.Text(0).Trim(' '), row.Long(1), Math.Abs(row.Long(2)));
        if (text.Length == 0 || from is < 2 or > 36 || to is < 2 or > 36)
        {
            return;
        }

        var negative = text[0] == '-';
        var number = text.Skip(negative ? 1 : 0)
            .Select(digit => (uint)Digits.IndexOf(char.ToUpperInvariant(digit)))
            .TakeWhile(digit => digit < from)
            .Aggregate(0UL, (sum, digit) => ulong.CreateSaturating(((UInt128)sum * (ulong)from) + digit));
        var isSigned = row.Long(2) < 0;
        var isHigh = number > long.MaxValue;
        number = isSigned ? (isHigh ? 0 - number : number) : !negative ? number : isHigh ? ulong.MaxValue : 0 - number;
        var result = new StringBuilder();
        do
        {
            (number, var digit) = Math.DivRem(number, (ulong)to);
            result.Insert(0, Digits[(int)digit]);
        }
        while (number > 0);
        row.Return(isSigned && (negative || isHigh) ? $"-{result}" : result.ToString());
    }

    /// <summary>Plain UTF-16 starts with a mark of its byte order.</summary>
    private static bool IsMarked(KernelRow row) => Ascii.EqualsIgnoreCase(row.Bytes(1), "UTF-16"u8);

    private static void ReturnIfAny(KernelRow row, byte[]? bytes)
    {
        if (bytes is not null)
        {
            row.Return(bytes);
        }
    }

    private static byte[]? Read(KernelRow row) => row.Text(1) switch
    {
        "hex" => ReadHex(row.Text(0)),
        "base64" => row.Text(0).All(letter => IsBase64(letter) || letter is '=' or <= ' ') ? ReadBase64(row.Text(0)) : null,
        _ => row.Bytes(0).ToArray(),
    };

    private static byte[]? ReadHex(string text) =>
        text.All(char.IsAsciiHexDigit) ? Convert.FromHexString(text.Length % 2 == 0 ? text : $"0{text}") : null;

    private static bool IsBase64(char letter) => char.IsAsciiLetterOrDigit(letter) || letter is '+' or '/';

    /// <summary>
    /// As in MIME, other characters are skipped, and so are the spare bits of the last digit. Padding is whole or absent.
    /// </summary>
    private static byte[]? ReadBase64(string text)
    {
        var padded = text.Split('=', 2);
        var digits = string.Concat(padded[0].Where(IsBase64));
        var spare = -digits.Length & 3;
        var isBadlyPadded = padded is [_, var rest]
            && (spare == 0 || (spare == 2 && !rest.StartsWith('=')) || rest.Any(IsBase64));
        return spare == 3 || isBadlyPadded
            ? null
            : Convert.FromBase64String(digits + new string('A', spare))[..^spare];
    }

    private static Exception Malformed(KernelRow row, string format) => KernelRow.Failure(
        "CONVERSION_INVALID_INPUT", $"{KernelRow.Quote(row.Text(0))} is not {format}. try_to_binary gives NULL for it.");
}
