using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Translation;
using Flint.Sql.Types;

namespace Flint.Sql.Aggregates;

/// <summary>A function with OVER. Its children are its arguments, the partition keys and the sort keys, in that order.</summary>
/// <param name="template">As an <see cref="Accumulator"/>'s, with {3} for a second argument.</param>
/// <param name="sharesRank">Rows with equal sort keys get the same result, as they do from rank.</param>
internal sealed class WindowCall(
    SqlType type,
    string template,
    IReadOnlyList<Expr> arguments,
    BoundWindow window,
    bool sharesRank = false)
    : Expr(type, [.. arguments, .. window.PartitionBy, .. window.OrderBy.Select(key => key.Value)])
{
    private readonly int _argumentCount = arguments.Count;

    protected override object Key =>
        (template, _argumentCount, window.Frame, string.Join(',', window.OrderBy.Select(key => key.Direction)));

    public IReadOnlyList<Expr> PartitionBy => Window.PartitionBy;

    private IEnumerable<Expr> Arguments => Children.Take(_argumentCount);

    private BoundWindow Window => window with
    {
        PartitionBy = [.. Children.Skip(_argumentCount).Take(window.PartitionBy.Count)],
        OrderBy = [.. window.OrderBy.Zip(Children.TakeLast(window.OrderBy.Count), (key, value) => key with { Value = value })],
    };

    public static WindowCall RowNumber(IReadOnlyList<Expr> partitionBy, IEnumerable<Expr> orderBy) =>
        new(SqlType.BigInt, "row_number(){2}", [], new BoundWindow(partitionBy, [.. orderBy.Select(SortKey.Ascending)]));

    /// <summary>Sorts tied rows by further keys, where that cannot change which rows are in a frame.</summary>
    public WindowCall BreakingTies(IEnumerable<Expr> keys)
    {
        var isFreeToOrder = !sharesRank && window.Frame?.StartsWith("RANGE", StringComparison.Ordinal) != true;
        return isFreeToOrder
            ? new(
                Type, template, [.. Arguments], Window with { OrderBy = [.. Window.OrderBy, .. keys.Select(SortKey.Ascending)] })
            : this;
    }

    public override string ToSql()
    {
        var over = SelectText.Clause("PARTITION BY", Window.PartitionBy.Select(key => key.ToSql()))
            + SelectText.Clause("ORDER BY", Window.OrderBy.Select(key => $"{key.Value.ToSql()} {key.Direction}"))
            + $" {window.Frame}";
        var values = Arguments.Select(argument => argument.ToSql()).ToList();
        return string.Format(template, values.FirstOrDefault(), "", $" OVER ({over.Trim()})", values.ElementAtOrDefault(1));
    }

    protected override string Describe() => $"function{window.Display()}";
}
