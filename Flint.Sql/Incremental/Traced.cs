using Flint.Sql.Aggregates;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Incremental;

/// <summary>A plan, and the columns that tell its rows apart in the same way on every run.</summary>
/// <param name="Origin">Where a row comes from: a source row's split and position, or a group's keys.</param>
internal sealed record Traced(Step Plan, IReadOnlyList<Expr> Origin)
{
    /// <summary>What differs between the rows of one origin, such as an element's ordinal.</summary>
    public IReadOnlyList<Expr> Parts { get; init; } = [];

    /// <summary>A join may have repeated rows, and nothing but their values tells those apart.</summary>
    public bool Repeats { get; init; }

    public IEnumerable<Expr> Identity => Origin.Concat(Parts);

    /// <summary>The rows after one more step, which must read this plan as its streaming input.</summary>
    public Traced Through(Step step) => this with
    {
        Plan = StreamPath.Over(step, Plan),
        Parts = step switch
        {
            ExplodeStep explode => [.. Parts, explode.Ordinal],
            TimeWindowStep { Window.Slides: true } window => [.. Parts, window.Start],
            _ => Parts,
        },
        Repeats = Repeats || step is JoinStep { Kind: not (JoinKind.Semi or JoinKind.Anti) },
    };

    /// <summary>The parts as one text, or NULL if each origin has at most one row.</summary>
    public Expr Part(IReadOnlyList<Expr> values) =>
        Text(Repeats ? [.. Parts, WindowCall.RowNumber([.. Identity], values)] : Parts);

    public static Expr Text(IReadOnlyList<Expr> parts) => parts switch
    {
        [] => Literal.NullOf(SqlType.String),
        _ when parts.All(part => part.Type.IsIntegral) => new Call(SqlType.String, $"concat({Slots(parts, ", '.', ")})", parts),
        _ => new Call(SqlType.String, $"CAST(json_array({Slots(parts, ", ")}) AS VARCHAR)", parts),
    };

    private static string Slots(IReadOnlyList<Expr> parts, string separator) =>
        string.Join(separator, parts.Select((_, i) => $"{{{i}}}"));
}
