using System.Collections.Immutable;
using Flint.Sql.Expressions;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

/// <summary>What a query sees of the statement around it.</summary>
internal sealed record Surroundings(PlanningContext Context)
{
    public ImmutableDictionary<string, NamedQuery> NamedQueries { get; init; } =
        ImmutableDictionary.Create<string, NamedQuery>(StringComparer.OrdinalIgnoreCase);

    /// <summary>The temporary views that are being expanded.</summary>
    public ImmutableList<string> Views { get; init; } = [];

    public Correlation? Outer { get; init; }
}

/// <summary>A common table expression. It is planned afresh wherever it is used.</summary>
internal sealed class NamedQuery(NamedQuerySyntax syntax, Surroundings surroundings)
{
    public bool IsUsed { get; private set; }

    public Relation Plan()
    {
        IsUsed = true;
        return QueryBinder.Bind(syntax.Query, surroundings).As(syntax.Alias);
    }
}

/// <summary>Hands a subquery the values of the outer row, each as a parameter.</summary>
internal sealed class Correlation(PlanningContext context, Func<NameSyntax, Expr?> resolveOuter)
{
    private readonly List<Definition> _parameters = [];

    public IReadOnlyList<Definition> Parameters => _parameters;

    public Expr? Resolve(NameSyntax name)
    {
        if (resolveOuter(name) is not { } value)
        {
            return null;
        }

        var parameter = _parameters.Find(known => known.Value.Equals(value));
        if (parameter is null)
        {
            _parameters.Add(parameter = new Definition(context.NewColumn(value.Type), value));
        }

        return new OuterValue(parameter.Column).Labelled(() => $"outer({value.Display})");
    }
}
