using Flint.Sql.Types;

namespace Flint.Streams.Indexes.Skipping.Strategies;

/// <summary>The checks that strategies share. Values stay as written, as Flint stores them.</summary>
internal static class StrategyArguments
{
    public static string Count(IReadOnlyList<string> arguments, int position, int otherwise)
    {
        var text = arguments.ElementAtOrDefault(position) ?? $"{otherwise}";
        return int.TryParse(text, out var count) && count > 0 ? text : throw Unfit(text, "a whole number above 0");
    }

    public static string Rate(IReadOnlyList<string> arguments, int position, string otherwise)
    {
        var text = arguments.ElementAtOrDefault(position) ?? otherwise;
        return double.TryParse(text, out var rate) && rate is > 0 and < 1 ? text : throw Unfit(text, "a rate between 0 and 1");
    }

    public static Column Scalar(Column column) => column.Type.IsNested
        ? throw new ArgumentException($"It takes single values, not {column.Type}. Name a field of a struct, as in a.b.")
        : column;

    private static ArgumentException Unfit(string text, string expected) => new($"Give {expected} in place of {text}.");
}
