namespace Flint.Sql.Aggregates;

/// <summary>
/// A way to fold one column, skipping its NULLs. Every aggregate function is a formula over a few of these, so queries, windows
/// and streams share one definition. In the templates {0} is the value, {1} is DISTINCT or empty, {2} the OVER clause or
/// empty, and {3} an ORDER BY clause or empty.
/// </summary>
/// <param name="Fold">Engine SQL that folds values.</param>
/// <param name="Merge">
/// Engine SQL that folds results of <paramref name="Fold"/> into one more, or null if that cannot be done.
/// </param>
internal sealed record Accumulator(string Fold, string? Merge)
{
    public static readonly Accumulator Count = new(Native("count"), "CAST(coalesce(sum({0}), 0) AS BIGINT)")
    {
        OfArray = "coalesce(len({0}), 0)",
    };

    public static readonly Accumulator Sum = SelfMerging(Native("sum"));
    public static readonly Accumulator Min = SelfMerging(Native("min"));
    public static readonly Accumulator Max = SelfMerging(Native("max"));
    public static readonly Accumulator First = new(NonNull("first"), null) { DependsOnOrder = true };
    public static readonly Accumulator Last = new(NonNull("last"), null) { DependsOnOrder = true };

    /// <summary>A stream's rows have no order, so its lists are sorted to be the same on every run.</summary>
    public static readonly Accumulator List = new(NonNull("list"), "flatten(list({0}))") { Settle = "list_sort({0})" };

    /// <summary>Values are compared inside a struct, where the engine takes every NaN for the same.</summary>
    public static readonly Accumulator Set = new(
        "list_sort(list(DISTINCT {0}) FILTER (WHERE {0} IS NOT NULL){2})",
        "list_transform(list_distinct(list_transform(flatten(list({0})), lambda item: struct_pack(item))), lambda box: box.item)")
    {
        Settle = "list_sort({0})",
    };

    /// <summary>Engine SQL that folds the elements of the array {0}, where that is quicker than unnesting them.</summary>
    public string? OfArray { get; init; }

    /// <summary>Engine SQL that gives merged state the form that <see cref="Fold"/> would have given it.</summary>
    public string Settle { get; init; } = "{0}";

    public bool DependsOnOrder { get; init; }

    public static Accumulator SelfMerging(string template) => new(template, template);

    public static string Native(string function, string moreArguments = "") => $"{function}({{1}}{{0}}{moreArguments}){{2}}";

    /// <summary>A function that needs all values at once. A stream keeps them.</summary>
    public static Accumulator Holistic(string function, string moreArguments = "") =>
        new(Native(function, moreArguments), null) { OfArray = $"list_aggregate(list_sort({{0}}), '{function}'{moreArguments})" };

    public static string Write(string template, string value, bool distinct = false, string over = "", string order = "") =>
        string.Format(template, value, distinct ? "DISTINCT " : "", over, order);

    private static string NonNull(string function) => $"{function}({{1}}{{0}}{{3}}) FILTER (WHERE {{0}} IS NOT NULL){{2}}";
}
