using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;
using static Flint.Sql.Functions.FunctionDefinition;

namespace Flint.Sql.Functions;

internal static class TextFunctions
{
    private static readonly SqlType Text = SqlType.String;
    private static readonly SqlType Int = SqlType.Int;

    public static readonly FunctionDefinition[] All =
    [
        new("length|len|char_length|character_length(text)", "How many characters, or bytes of a binary value.", call =>
            call[0].Type == SqlType.Binary ? ByteCount(call, 1) : new Call(Int, "CAST(length({0}) AS INTEGER)", call.As(Text))),
        new("octet_length(text)", "How many bytes.", call => ByteCount(call, 1)),
        new("bit_length(text)", "How many bits.", call => ByteCount(call, 8)),
        new("upper|ucase(text)", "In capitals.", Computed(Text, CaseKernels.Upper, Text)),
        new("lower|lcase(text)", "In small letters.", Computed(Text, CaseKernels.Lower, Text)),
        new("initcap(text)", "With a capital after each space.", Computed(Text, CaseKernels.InitCap, Text)),
        new("concat([value, ...])", "Joins strings, binary values or arrays; NULL if any is.", Concat),
        new("concat_ws(separator[, value, ...])", "Joins strings and arrays of them, skipping NULL.", ConcatWithSeparator),
        new("substring|substr(text, start[, length = 2147483647])", "A part, counted from 1, or from the end if negative.",
            call => Substring(call, call.As(1, Int), call.As(2, Int))),
        new("left(text, length)", "The first characters.", call => Substring(call, Literal.Of(1), call.As(1, Int))),
        new("right(text, length)", "The last characters.", Computed(Text, TextKernels.Right, Text, Int)),
        new("substring_index(text, separator, count)", "What precedes that separator, or follows it if the count is negative.",
            Computed(Text, TextKernels.SubstringIndex, Text, Text, Int)),
        new("split_part(text, separator, position)", "One part, counted from 1, or from the end if negative.",
            call => KernelCall.Of(Text, TextKernels.SplitPart, call.As(0, Text), call.As(1, Text), call.Position(2))),
        new("trim|ltrim|rtrim([characters, ]text)", "Removes spaces, or the given characters, from both ends or one.",
            call => Trim(call, call.Name, call.Count - 1))
        {
            Display = call => call.Count == 1 ? $"{call.Name}({call[0]})" : $"TRIM({SideOf(call)} {call[0]} FROM {call[1]})",
        },
        new("btrim(text[, characters])", "Removes spaces, or the given characters, from both ends.",
            call => Trim(call, "trim", 0)),
        new("lpad(text, length[, padding = ' '])", "Pads on the left, or cuts, to a length.",
            OfTextOnly(TextKernels.PadLeft, Text, Int, Text)),
        new("rpad(text, length[, padding = ' '])", "Pads on the right, or cuts, to a length.",
            OfTextOnly(TextKernels.PadRight, Text, Int, Text)),
        new("replace(text, search[, replacement = ''])", "Replaces each occurrence.",
            Native(Text, "replace({0}, {1}, {2})", Text)),
        new("translate(text, from, to)", "Replaces or removes single characters.", Computed(Text, TextKernels.Translate, Text)),
        new("overlay(text, replacement, start[, length = -1])", "Replaces a part, by default one as long as the replacement.",
            OfTextOnly(TextKernels.Overlay, Text, Text, Int)),
        new("instr(text, search)", "The first position from 1, or 0.", Native(Int, "CAST(instr({0}, {1}) AS INTEGER)", Text)),
        new("locate|position(search, text[, start = 1])", "The first position from the start on, or 0.",
            Computed(Int, TextKernels.Locate, Text, Text, Int)),
        new("contains(text, search)", "Whether it occurs.", Native(SqlType.Boolean, "contains({0}, {1})", Text)),
        new("startswith(text, prefix)", "Whether it starts so.", Native(SqlType.Boolean, "starts_with({0}, {1})", Text)),
        new("endswith(text, suffix)", "Whether it ends so.", Native(SqlType.Boolean, "ends_with({0}, {1})", Text)),
        new("like(text, pattern)", "The same as LIKE.", call => Predicates.Like(call[0], call[1], call.At))
        {
            Display = call => $"{call[0]} LIKE {call[1]}",
        },
        new("ilike(text, pattern)", "The same as ILIKE.", call => Predicates.Like(call[0], call[1], call.At, ignoreCase: true)),
        new("repeat(text, count)", "The text, that many times.", Computed(Text, TextKernels.Repeat, Text, Int)),
        new("space(count)", "That many spaces.", call => call.Invoke("repeat", Literal.Of(" "), call.As(0, Int))),
        new("reverse(value)", "A string or an array, backwards.", call => call[0].Type is ArrayType
            ? new Call(call[0].Type, "list_reverse({0})", call[0])
            : KernelCall.Of(Text, TextKernels.Reverse, call.As(Text))),
        new("ascii(text)", "The code of the first character.", Native(Int, "ascii({0})", Text)),
        new("chr|char(code)", "The character with that code, modulo 256.", Computed(Text, TextKernels.Character, SqlType.BigInt)),
        new("elt(position, text, ...)", "One of the strings, counted from 1.", call => Access.ZeroBased(
            call.Invoke("array", call.As(Int, Text)[1..]), call.Apply("-", call.As(0, Int), Literal.Of(1)))),
        new("find_in_set(text, list)", "The position in a comma-separated list, or 0.",
            Native(
                Int, "CASE WHEN {0} || {1} IS NOT NULL THEN coalesce(list_position(string_split({1}, ','), {0}), 0) END", Text)),
        new("levenshtein(left, right[, limit])", "The edit distance; -1 if it is above the limit.",
            Computed(Int, TextKernels.Levenshtein, Text, Text, Int)),
        new("soundex(text)", "A code for how an English name sounds.", Computed(Text, TextKernels.Soundex, Text)),
        new("mask(text[, upper = 'X', lower = 'x', digit = 'n', other = NULL])", "Hides characters by kind. NULL keeps a kind.",
            Mask),
        new("format_string|printf(format[, value, ...])", "Formats as Java's `String.format` does.", FormatString),
        new("format_number(number, format)", "With thousands separators and that many places, or by a pattern like `#,##0.00`.",
            FormatNumber),
        new("to_number(text, format)", "Reads a decimal by a format like `S$9,999.99`. Other text fails.",
            call => ToNumber(call, NumberTemplate.ToNumber)),
        new("try_to_number(text, format)", "The same, but NULL for other text.",
            call => ToNumber(call, NumberTemplate.TryToNumber)),
        new("to_char|to_varchar(number, format)", "Prints a number by a format of `to_number`; as `#` if it has more digits.",
            ToChar),
    ];

    private static NumberTemplate TemplateOf(FunctionCall call) => call.Constant(1, Text) is string format
        ? Constants.Check(call.At, () => NumberTemplate.Compile(format))
        : throw call.Invalid("the format cannot be NULL.");

    private static Expr ToNumber(FunctionCall call, Action<KernelRow> kernel) =>
        KernelCall.Of(TemplateOf(call).Type, kernel, call.As(Text));

    private static Expr ToChar(FunctionCall call)
    {
        TemplateOf(call);
        var exact = call[0].Type switch
        {
            var type when type is DecimalType || type.IsIntegral => Coercion.DecimalFor(type),
            var type when type == SqlType.Float => new DecimalType(14, 7),
            var type when type == SqlType.Double => new DecimalType(30, 15),
            _ => new DecimalType(DecimalType.MaxPrecision, 18),
        };
        return KernelCall.Of(Text, NumberTemplate.ToText, call.As(exact, Text));
    }

    /// <summary>For binary values Spark would count bytes and give bytes, so they are refused rather than read as text.</summary>
    private static Func<FunctionCall, Expr> OfTextOnly(Action<KernelRow> kernel, params SqlType[] parameters) =>
        call =>
            call[0].Type == SqlType.Binary ? throw call.Needs(0, "a string") : KernelCall.Of(Text, kernel, call.As(parameters));

    private static Call ByteCount(FunctionCall call, int factor) => call[0].Type == SqlType.Binary
        ? new(Int, $"CAST(octet_length({{0}}) * {factor} AS INTEGER)", call[0])
        : new(Int, $"CAST(strlen({{0}}) * {factor} AS INTEGER)", call.As(Text));

    private static Expr Concat(FunctionCall call)
    {
        var isBinary = call.Count > 0 && call.Arguments.All(value => value.Type == SqlType.Binary);
        var parts = call.Arguments.Any(value => value.Type is ArrayType)
            ? Coercion.Unify(call.Arguments, call.Name, call.At)
            : call.As(isBinary ? SqlType.Binary : Text);
        return parts.All(part => part is Literal { Value: string })
            ? Literal.ComputedFrom(parts, Text, string.Concat(parts.Select(part => ((Literal)part).Value)))
            : new Call(parts[0].Type, JoinedInHalves(0, parts.Count), parts);
    }

    /// <summary>A balanced tree, which stays shallow for any number of parts.</summary>
    private static string JoinedInHalves(int first, int count) => count == 1
        ? $"{{{first}}}"
        : $"({JoinedInHalves(first, count / 2)} || {JoinedInHalves(first + (count / 2), count - (count / 2))})";

    private static Expr ConcatWithSeparator(FunctionCall call)
    {
        var list = new ArrayType(Text);
        var parts = call.Arguments.Select((part, i) => call.As(i, i > 0 && part.Type is ArrayType ? list : Text)).ToArray();
        if (parts.Length > 1 && parts.All(part => part.Type == Text))
        {
            return new Call(Text, ConditionalFunctions.Variadic("concat_ws", parts.Length), parts);
        }

        var lists = string.Concat(parts.Skip(1).Select((part, i) => part.Type == Text ? $", [{{{i + 1}}}]" : $", {{{i + 1}}}"));
        var all = new Call(list, $"list_concat(CAST([] AS VARCHAR[]){lists})", parts);
        return KernelCall.Of(Text, TextKernels.Join, all, parts[0]);
    }

    private static Expr Substring(FunctionCall call, Expr start, Expr length) => (start, length) switch
    {
        _ when call[0].Type == SqlType.Binary =>
            KernelCall.Of(SqlType.Binary, TextKernels.SubstringOfBytes, call[0], start, length),
        (Literal { Value: > 0L }, Literal { Value: >= 0L }) when call[0] is not Literal =>
            new Call(Text, "substring({0}, {1}, {2})", call.As(0, Text), start, length),
        _ => KernelCall.Of(Text, TextKernels.Substring, call.As(0, Text), start, length),
    };

    // The engine's own default also removes other Unicode spaces.
    private static Call Trim(FunctionCall call, string function, int text) =>
        new(Text, $"{function}({{0}}, {{1}})", call.As(text, Text), call.Count == 1 ? Literal.Of(" ") : call.As(1 - text, Text));

    private static string SideOf(FunctionCall trim) =>
        trim.Name switch { "ltrim" => "LEADING", "rtrim" => "TRAILING", _ => "BOTH" };

    private static Expr Mask(FunctionCall call) =>
        Enumerable.Range(1, call.Count - 1).All(i => call.Constant(i, Text) is null or string { Length: 1 })
            ? KernelCall.Of(Text, TextKernels.Mask, call.As(Text))
            : throw call.Invalid("each replacement must be one character, or NULL.");

    private static Expr FormatString(FunctionCall call)
    {
        var values = Structs.Tuple(call.Arguments);
        var types = ((StructType)values.Type).Fields.Select(field => field.Type).ToArray();
        call.Checking(0, format => JavaFormat.Compile(format).Check(types));
        return KernelCall.Of(Text, JavaFormat.Format, call.As(0, Text), values, Literal.Of(TypeArgument.Write(values.Type)));
    }

    private static Expr FormatNumber(FunctionCall call)
    {
        var number = call.Checking(1, NumberPattern.Compile).Number(0);
        return KernelCall.Of(
            Text,
            call[1].Type == Text ? NumberPattern.FormatByPattern : NumberPattern.FormatToPlaces,
            number.Type.IsIntegral ? DecimalArithmetic.AsDecimal(number) : number,
            call[1].Type == Text ? call[1] : call.As(1, Int));
    }
}
