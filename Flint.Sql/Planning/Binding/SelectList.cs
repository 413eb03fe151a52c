using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

/// <summary>A column of the select list, as an expression over the rows of FROM.</summary>
internal sealed record Output(string Name, Expr Value, TextPosition At);

/// <summary>The select list with its stars expanded. Each item sees the aliases to its left.</summary>
internal sealed class SelectList
{
    private readonly List<Output> _outputs = [];
    private readonly List<Field> _aliases = [];

    public SelectList(IReadOnlyList<SelectItemSyntax> items, ExpressionBinder binder)
    {
        binder = binder with { Aliases = Aliases };
        foreach (var item in items)
        {
            var fields = Bind(item, binder);
            _outputs.AddRange(fields.Select(field => new Output(field.Name, field.Value, item.Value.At)));
            _aliases.AddRange(item.Aliases.Count > 0 ? fields : []);
        }
    }

    public IReadOnlyList<Output> Outputs => _outputs;

    public Scope Aliases => new(_aliases);

    public Generator? Generator { get; private set; }

    /// <summary>The output that a bare number names in GROUP BY or ORDER BY, or null for any other expression.</summary>
    public Expr? AtOrdinal(ExpressionSyntax syntax, string clause) => PlanConstants.Ordinal(syntax) is not { } position ? null
        : position >= 1 && position <= _outputs.Count ? _outputs[position - 1].Value
        : throw new SqlException("POSITION_OUT_OF_RANGE", syntax.At,
            $"{clause} {position} names no column: the select list has {_outputs.Count}.");

    private IReadOnlyList<Field> Bind(SelectItemSyntax item, ExpressionBinder binder)
    {
        if (item is { Value: StarSyntax star, Aliases: [] })
        {
            return binder.Expand(star);
        }

        if (item.Value is CallSyntax call && Generators.Contains(call.Name))
        {
            Generator = Generator is null
                ? Generators.Bind(call, binder.Context, binder.Bind).Named(item.Aliases, call.At)
                : throw new SqlException("UNSUPPORTED_GENERATOR", call.At,
                    "A select list can have only one function that gives rows. Use a LATERAL VIEW for each.");
            return Generator.Columns;
        }

        if (item.Aliases.Count > 1)
        {
            throw new SqlException("INVALID_ALIAS", item.Value.At,
                "Only a function that gives rows, such as explode, takes several names.");
        }

        var value = binder.Bind(item.Value);
        return [new Field(item.Aliases.Count > 0 ? item.Aliases[0] : binder.DefaultName(item.Value, value), value)];
    }
}
