using Flint.Sql.Casts;
using Flint.Sql.Expressions;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

internal static class CsvFunctions
{
    public static readonly FunctionDefinition[] All =
    [
        new("from_csv(line, columns[, options])",
            "A struct of a line's fields. Options: `sep`, `quote`, `escape`, `nullValue`, `timestampFormat`, `dateFormat`.",
            FromCsv)
        {
            Display = call => $"from_csv({call[0]})",
        },
        new("to_csv(struct[, options])", "A struct's fields as a line, with the options of `from_csv`.", ToCsv)
        {
            Display = call => $"to_csv({call[0]})",
        },
    ];

    private static readonly string[] DialectOptions = ["sep", "quote", "escape", "nullValue"];

    private static Expr ToCsv(FunctionCall call)
    {
        if (call[0].Type is not StructType row || row.Fields.Any(field => field.Type.IsNested || field.Type == SqlType.Binary))
        {
            throw call.Needs(0, "a struct without arrays, maps, structs or binary values");
        }

        var options = OptionsOf(call, 1);
        options["timestampFormat"] ??= "yyyy-MM-dd'T'HH:mm:ss.SSSXXX";
        return Call.Sharing(call[0], value =>
        {
            var fields = row.Fields.Select((field, i) => Print(new FieldAccess(value, i, field.Name)));
            var line = KernelCall.Of(SqlType.String, CsvKernels.Join, [.. Dialect(options), .. fields]);
            return Conditionals.UnlessNull(value, line);
        });

        Expr Print(Expr field) => field.Type.IsTime && options[$"{field.Type}Format"] is { } pattern
            ? call.Invoke("date_format", field, Literal.Of(pattern))
            : Cast.Implicit(field, SqlType.String);
    }

    private static Expr FromCsv(FunctionCall call)
    {
        if (call.Schema(1) is not StructType row || row.Fields.Any(field => field.Type.IsNested))
        {
            throw call.Invalid("the schema must list columns that are not arrays, maps or structs.");
        }

        var options = OptionsOf(call, 2);
        var split = KernelCall.Of(
            new ArrayType(SqlType.String), CsvKernels.Split, [call.As(0, SqlType.String), .. Dialect(options)]);
        var fields = LambdaVariable.Hidden("fields", split.Type);
        var values = row.Fields.Select((field, i) => Convert(Access.ZeroBased(fields, Literal.Of(i)), field.Type));
        return Call.Let(fields, split, Conditionals.UnlessNull(fields, Structs.Pack(row, [.. values])));

        Expr Convert(Expr text, SqlType type) => type.IsTime && options[$"{type}Format"] is { } pattern
            ? call.Invoke($"to_{type}", text, Literal.Of(pattern))
            : Cast.Of(text, type, isTry: true);
    }

    private static IEnumerable<Expr> Dialect(Dictionary<string, string?> options) =>
        DialectOptions.Select(name => Literal.Of(options[name]!));

    private static Dictionary<string, string?> OptionsOf(FunctionCall call, int index)
    {
        var options = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase)
        {
            ["sep"] = ",",
            ["quote"] = "\"",
            ["escape"] = "\\",
            ["nullValue"] = "",
            ["timestampFormat"] = null,
            ["dateFormat"] = null,
        };
        foreach (var (written, value) in call.Options(index))
        {
            var name = written.Equals("delimiter", StringComparison.OrdinalIgnoreCase) ? "sep" : written;
            options[name] = options.ContainsKey(name)
                ? value
                : throw call.Invalid($"the option {written} is not supported. Use {string.Join(", ", options.Keys)}.");
        }

        options["sep"] = options["sep"]!.Replace(@"\t", "\t");
        return options["sep"] != "" && options["quote"]!.Length <= 1 && options["escape"]!.Length <= 1
            ? options
            : throw call.Invalid("sep cannot be empty, and quote and escape are at most one character.");
    }
}
