using Flint.Engine;
using Flint.Engine.Results;
using Flint.Sql.Expressions;
using Flint.Sql.Types;
using Flint.Streams.Runtime;

namespace Flint.Streams.Rewrite.Conditions;

/// <summary>
/// Has the engine work out the parts of filters that name no column, such as <c>now() - INTERVAL 1 HOUR</c>. The plan has
/// fixed the clock, so the query will find the same values.
/// </summary>
internal static class ConstantParts
{
    public static async Task<IReadOnlyList<Expr>> FoldAsync(
        IReadOnlyList<Expr> filters, EngineSession session, CancellationToken cancellation)
    {
        var parts = filters.SelectMany(Find).Distinct().ToList();
        return parts.Count == 0 ? filters : await EngineThread.RunAsync(() => Fold(filters, parts, session, cancellation));
    }

    private static IReadOnlyList<Expr> Fold(
        IReadOnlyList<Expr> filters, List<Expr> parts, EngineSession session, CancellationToken cancellation)
    {
        try
        {
            using var row = session.Query($"SELECT {string.Join(", ", parts.Select(part => part.ToSql()))}", cancellation);
            row.NextChunk();
            var values = parts.Index().ToDictionary(part => part.Item, part => Read(row, part.Index, part.Item.Type));
            return [.. filters.Select(filter => filter.Rewrite(values.GetValueOrDefault))];
        }
        catch (RowEvaluationException)
        {
            // It may be in a branch that no row takes. If one does, the query fails there.
            return filters;
        }
    }

    private static IEnumerable<Expr> Find(Expr value) => value switch
    {
        Literal or Lambda => [],
        { Type.IsNested: false } when !value.SelfAndDescendants().Any(part => part is ColumnRef) => [value],
        _ => value.Children.SelectMany(Find),
    };

    private static Literal Read(ResultReader row, int column, SqlType type) => new(type, type switch
    {
        _ when row.IsNull(column, 0) => null,
        DecimalType => row[column].GetInt128(0),
        { IsFloating: true } => row.GetDouble(column, 0),
        _ when type == SqlType.String => row.GetString(column, 0),
        _ when type == SqlType.Binary => row.GetUtf8(column, 0).ToArray(),
        _ when type == SqlType.Boolean => row.GetInt64(column, 0) != 0,
        _ => (object)row.GetInt64(column, 0),
    });
}
