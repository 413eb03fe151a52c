using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

internal enum Visibility
{
    Visible,

    /// <summary>Shown by <c>t.*</c> but not by <c>*</c>, as each side's own key is after USING.</summary>
    WhenQualified,

    /// <summary>Found only by its name, as a metadata column is.</summary>
    Hidden,
}

/// <summary>A name that a query can use, and what it stands for.</summary>
internal sealed record Field(string Name, Expr Value)
{
    /// <summary>The table's alias, or its catalog, database and name.</summary>
    public IReadOnlyList<string> Qualifier { get; init; } = [];

    public Visibility Visibility { get; init; }

    public bool IsNamed(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    public bool IsIn(IReadOnlyList<string> qualifier) =>
        Qualifier.TakeLast(qualifier.Count).SequenceEqual(qualifier, StringComparer.OrdinalIgnoreCase);
}

/// <summary>The columns that one part of a query can see.</summary>
internal sealed record Scope(IReadOnlyList<Field> Fields)
{
    private const int LongestQualifier = 3;

    public static readonly Scope Empty = new([]);

    /// <summary>What <c>input_file_name()</c> may mean here: one column for each table whose rows reach this far.</summary>
    public IReadOnlyList<PlanColumn> FileNames { get; init; } = [];

    public IReadOnlyList<Field> Visible => [.. Fields.Where(candidate => candidate.Visibility == Visibility.Visible)];

    public Scope With(IEnumerable<Field> more) => this with { Fields = [.. Fields, .. more] };

    public Scope Beside(Scope other) => new([.. Fields, .. other.Fields]) { FileNames = [.. FileNames, .. other.FileNames] };

    /// <summary>The value that a dotted name stands for, or null. A table is tried before a struct.</summary>
    public Expr? Resolve(NameSyntax name)
    {
        for (var position = Math.Min(name.Parts.Count - 1, LongestQualifier); position >= 0; position--)
        {
            if (Find([.. name.Parts.Take(position)], name.Parts[position], name.At) is { } found)
            {
                var value = Spelled(found.Value, name.Parts[position]);
                return name.Parts.Skip(position + 1).Aggregate(value, (target, part) => FieldOf(target, part, name.At));
            }
        }

        return null;
    }

    public Field? Find(IReadOnlyList<string> qualifier, string name, TextPosition at)
    {
        var named = Fields.Where(field => field.IsNamed(name) && field.IsIn(qualifier)).ToList();
        var visible = named.FindAll(field => field.Visibility == Visibility.Visible);
        var candidates = (visible.Count > 0 ? visible : named).DistinctBy(field => field.Value).ToList();
        if (candidates.Count <= 1)
        {
            return candidates.FirstOrDefault();
        }

        var choices = candidates.Select(field => SqlText.Name([.. field.Qualifier.TakeLast(1), field.Name]));
        throw new SqlException("AMBIGUOUS_REFERENCE", at,
            $"The name '{name}' could mean {string.Join(" or ", choices)}. Put its table before it, or give the columns " +
            "different names.");
    }

    public static Expr Spelled(Expr value, string name) => value switch
    {
        PlanColumn column => column.Spelled(name),
        LambdaVariable => value,
        _ => value.Labelled(() => name, name),
    };

    public static Expr FieldOf(Expr target, string name, TextPosition at) =>
        TimeWindowValue.Simplify(Access.Field(target, name, at));
}

/// <summary>A plan with the names of its columns.</summary>
internal sealed record Relation(Step Plan, Scope Scope)
{
    /// <summary>Gives the visible columns a new qualifier and, if the alias has them, new names.</summary>
    public Relation As(AliasSyntax alias)
    {
        var visible = Scope.Visible;
        if (alias.Columns.Count > 0 && alias.Columns.Count != visible.Count)
        {
            throw new SqlException("COLUMN_ALIASES_MISMATCH", alias.At,
                $"'{alias.Name}' has {visible.Count} columns, but {alias.Columns.Count} names are given. Name every column, " +
                "or none.");
        }

        var renamed = visible.Select((field, i) => alias.Columns.Count > 0 ? field with { Name = alias.Columns[i] } : field);
        var fields = renamed.Concat(Scope.Fields.Where(field => field.Visibility == Visibility.Hidden));
        return this with { Scope = Scope with { Fields = [.. fields.Select(field => field with { Qualifier = [alias.Name] })] } };
    }
}
