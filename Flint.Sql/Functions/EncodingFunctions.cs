using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class EncodingFunctions
{
    private static readonly SqlType Text = SqlType.String;
    private static readonly SqlType Bytes = SqlType.Binary;

    public static readonly FunctionDefinition[] All =
    [
        new("md5(bytes)", "The MD5 digest, in hexadecimal.", Native(Text, "md5({0})", Bytes)),
        new("sha1|sha(bytes)", "The SHA-1 digest, in hexadecimal.", Native(Text, "sha1({0})", Bytes)),
        new("sha2(bytes, bits)", "The SHA-2 digest of 224, 256, 384 or 512 bits.",
            Computed(Text, HashKernels.Sha2, Bytes, SqlType.Int)),
        new("crc32(bytes)", "The CRC-32 checksum.", Computed(SqlType.BigInt, HashKernels.Crc, Bytes)),
        new("hash(value, ...)", "Spark's 32-bit Murmur3 hash.", call => Hash(call, SqlType.Int, HashKernels.Murmur)),
        new("xxhash64(value, ...)", "Spark's 64-bit xxHash.", call => Hash(call, SqlType.BigInt, HashKernels.XxHash)),
        new("uuid()", "A random UUID.", _ => new Call(Text, "CAST(uuid() AS VARCHAR)") { Volatility = Volatility.Random }),
        new("base64(bytes)", "Base64, in lines of 76 characters.", Computed(Text, EncodingKernels.ToBase64, Bytes)),
        new("unbase64(text)", "The bytes of Base64.", Computed(Bytes, EncodingKernels.FromBase64, Text)),
        new("hex(value)", "A number, a string or bytes in hexadecimal.", call => call[0].Type.IsNumeric
            ? KernelCall.Of(Text, EncodingKernels.NumberToHex, call.As(SqlType.BigInt))
            : new Call(Text, "hex({0})", call.As(call[0].Type == Bytes ? Bytes : Text))),
        new("unhex(text)", "The bytes of hexadecimal digits.", Computed(Bytes, EncodingKernels.FromHex, Text)),
        new("bin(number)", "A number in binary.", Computed(Text, EncodingKernels.NumberToBits, SqlType.BigInt)),
        new("conv(digits, fromBase, toBase)", "A 64-bit number in another base; signed if that is negative.",
            Computed(Text, EncodingKernels.ConvertBase, Text, SqlType.Int)),
        new("encode(text, charset)", "Text as bytes, in a character set such as `UTF-8`, `UTF-16` or `ISO-8859-1`.",
            call => KernelCall.Of(Bytes, EncodingKernels.Encode, call.Checking(1, EncodingKernels.Charset).As(Text))),
        new("decode(bytes, charset, ...)", "Bytes as text. Or `decode(value, search, result, …[, default])`, a short CASE.",
            Decode),
        new("to_binary(text[, format])", "The bytes of `hex` (the default), `base64` or `utf-8` text. Bad text fails.",
            call => ToBinary(call, EncodingKernels.ToBinary)),
        new("try_to_binary(text[, format])", "The same, but NULL for bad text.",
            call => ToBinary(call, EncodingKernels.TryToBinary)),
    ];

    private static Expr Hash(FunctionCall call, SqlType result, Action<KernelRow> kernel)
    {
        var values = Structs.Tuple(call.Arguments);
        return Coercion.IsOrderable(values.Type)
            ? KernelCall.Of(result, kernel, values, Literal.Of(TypeArgument.Write(values.Type)))
            : throw call.Invalid("equal maps may hash differently. Hash their sorted entries instead.");
    }

    private static Expr Decode(FunctionCall call) => call.Count == 2
        ? KernelCall.Of(Text, EncodingKernels.Decode, call.Checking(1, EncodingKernels.Charset).As(Bytes, Text))
        : Call.Sharing(call[0], value => Conditionals.Case(
            null,
            [
                .. call.Arguments.Skip(1).Chunk(2).Where(pair => pair.Length == 2)
                    .Select(pair => (call.Apply("<=>", value, pair[0]), pair[1])),
            ],
            call.Count % 2 == 0 ? call[^1] : Literal.NullOf(Text),
            call.At));

    private static Expr ToBinary(FunctionCall call, Action<KernelRow> kernel)
    {
        var format = call.Count == 1 ? "hex" : ((string?)call.Constant(1, Text))?.ToLowerInvariant();
        return format is null or "hex" or "base64" or "utf-8" or "utf8"
            ? KernelCall.Of(Bytes, kernel, call.As(0, Text), new Literal(Text, format))
            : throw call.Invalid($"the format is 'hex', 'base64' or 'utf-8', not '{format}'.");
    }
}
