using Flint.Sql.Errors;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Calls of C# kernels.</summary>
internal static class KernelCall
{
    private const int LongestFolded = 10_000;

    /// <summary>
    /// A call with only constant arguments is worked out at once, so that filters and other functions see a constant.
    /// </summary>
    public static Expr Of(SqlType type, Action<KernelRow> run, params IReadOnlyList<Expr> arguments)
    {
        var kernel = Kernel.Of(run);
        if (Fold(type, kernel, arguments) is { } constant)
        {
            return constant;
        }

        // The error is never reached. It tells the engine neither to run the call early nor to move it before other filters.
        var canFail = kernel.CanFail || (!type.IsNested && arguments.All(argument => argument is Literal));
        var name = canFail ? $"coalesce('{kernel.Name}', error(''))" : $"'{kernel.Name}'";
        var call = $"{Kernel.HostOf(type)}({name}{string.Concat(arguments.Select((_, i) => $", {{{i}}}"))})";
        if (type is DecimalType { Scale: var scale })
        {
            var unit = $"CAST('{new BigDecimal(1, scale)}' AS DECIMAL({Math.Max(scale, 1)},{scale}))";
            call = $"CAST({call} * {unit} AS {EngineTypes.NameOf(type)})";
        }

        return new Call(type, call, arguments) { Volatility = canFail ? Volatility.Fallible : Volatility.None };
    }

    /// <summary>A kernel with a decimal result, which gets the result's precision and scale as its last two arguments.</summary>
    public static Expr OfDecimal(DecimalType type, Action<KernelRow> run, params IReadOnlyList<Expr> arguments) =>
        Of(type, run, [.. arguments, Literal.Of(type.Precision), Literal.Of(type.Scale)]);

    private static Literal? Fold(SqlType type, Kernel kernel, IReadOnlyList<Expr> arguments)
    {
        var constants = arguments.OfType<Literal>().ToArray();
        if (type.IsNested || constants.Length < arguments.Count)
        {
            return null;
        }

        var row = new ConstantRow(type, constants);
        try
        {
            if (kernel.SeesNulls || constants.All(constant => constant.Value is not null))
            {
                kernel.Run(row);
            }
        }
        catch (Exception failure) when (failure is FlintException or OverflowException)
        {
            // It may be in a branch that no row takes. If one does, it fails there.
            return null;
        }

        var isLong = row.Result is string { Length: > LongestFolded } or byte[] { Length: > LongestFolded };
        return isLong ? null : Literal.ComputedFrom(constants, type, row.Result);
    }
}
