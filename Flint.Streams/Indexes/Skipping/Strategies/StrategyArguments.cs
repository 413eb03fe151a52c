using Flint.Sql.Casts;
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

    public static Column Comparable(Column column) => Coercion.IsOrderable(column.Type)
        ? column
        : throw new ArgumentException("Maps cannot be compared. Index another column.");

    private static ArgumentException Unfit(string text, string expected) => new($"Give {expected} in place of {text}.");
}
