using System.Collections.Immutable;
using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Streams.Indexes.Skipping;

/// <summary>Turns a strategy's arguments into the named parameters that Flint stores.</summary>
internal static class SkippingParameters
{
    public static ImmutableSortedDictionary<string, string> Of(SkippingColumnSyntax column)
    {
        var isFixed = column.Arguments is [var first, ..] && first.Equals("false", StringComparison.OrdinalIgnoreCase);
        var parameters = new Dictionary<string, string>();
        if (column.Strategy == "VALUE_SET")
        {
            parameters["max_size"] = Count(column, 0, "100");
        }
        else if (column.Strategy == "BLOOM_FILTER")
        {
            parameters["adaptive"] = isFixed ? "false" : "true";
            parameters[isFixed ? "num_items" : "num_candidates"] = isFixed ? Count(column, 1, "10000") : Count(column, 0, "10");
            parameters["fpp"] = Rate(column, isFixed ? 2 : 1);
        }

        return parameters.ToImmutableSortedDictionary();
    }

    private static string Count(SkippingColumnSyntax column, int position, string otherwise)
    {
        var text = column.Arguments.ElementAtOrDefault(position) ?? otherwise;
        return int.TryParse(text, out var count) && count > 0 ? text : throw Invalid(column, text, "a whole number above 0");
    }

    private static string Rate(SkippingColumnSyntax column, int position)
    {
        var text = column.Arguments.ElementAtOrDefault(position) ?? "0.03";
        return double.TryParse(text, out var rate) && rate is > 0 and < 1
            ? text
            : throw Invalid(column, text, "a rate between 0 and 1");
    }

    private static SqlException Invalid(SkippingColumnSyntax column, string text, string expected) =>
        new("INVALID_STRATEGY", column.At, $"{column.Strategy} on {column.Column} cannot take {text} here. Give {expected}.");
}
