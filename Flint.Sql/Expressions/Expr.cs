using System.Runtime.CompilerServices;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>
/// A typed, immutable expression. Two are equal if they compute the same thing the same way, however they were spelled.
/// A node reads its operands from <see cref="Children"/> only, which lets <see cref="WithChildren"/> serve every kind.
/// </summary>
internal abstract class Expr(SqlType type, params IReadOnlyList<Expr> children) : IEquatable<Expr>
{
    private Func<string>? _label;
    private string? _labelledName;
    private bool? _mayBeConstantNull;
    private bool _commutes;
    private int _hash;

    public SqlType Type { get; } = type;

    public IReadOnlyList<Expr> Children { get; private set; } = children;

    /// <summary>The expression as Spark prints it.</summary>
    public string Display => _label is null ? Describe() : _label();

    /// <summary>The name as written, if this is a column or a field of one.</summary>
    public string? Name => _label is null ? OwnName : null;

    /// <summary>The name of an output column that has no alias.</summary>
    public string DefaultName => _labelledName ?? Name ?? Display;

    public bool ReadsClock => SelfAndDescendants().Any(node => node is Literal { IsFromClock: true });

    public bool IsRandom => SelfAndDescendants().Any(node => node is Call { Volatility: Volatility.Random });

    public bool CanFail => SelfAndDescendants().Any(node => node is Call { Volatility: Volatility.Fallible });

    /// <summary>What, besides its kind, type and children, identifies this node.</summary>
    protected virtual object? Key => null;

    /// <summary>The operands in an order that is the same for all spellings of this node.</summary>
    protected virtual IEnumerable<Expr> ComparedOperands => _commutes ? InAnyOrder(Children) : Children;

    protected virtual string? OwnName => null;

    /// <summary>Engine SQL that needs no parentheses and has exactly the engine's form of <see cref="Type"/>.</summary>
    public abstract string ToSql();

    /// <summary>The same computation, printed another way.</summary>
    public Expr Labelled(Func<string> display, string? defaultName = null)
    {
        var copy = (Expr)MemberwiseClone();
        copy._label = display;
        copy._labelledName = defaultName;
        return copy;
    }

    /// <summary>The same computation, known not to depend on the order of its operands.</summary>
    public Expr Commuting()
    {
        var copy = WithChildren(Children);
        copy._commutes = true;
        return copy;
    }

    /// <summary>A copy with other operands of the same types.</summary>
    public Expr WithChildren(IReadOnlyList<Expr> children)
    {
        var copy = (Expr)MemberwiseClone();
        copy.Children = children;
        copy._mayBeConstantNull = null;
        copy._hash = 0;
        return copy;
    }

    /// <summary>
    /// Works from the top down: a node for which <paramref name="replace"/> answers is replaced, and not entered.
    /// </summary>
    public Expr Rewrite(Func<Expr, Expr?> replace)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (replace(this) is { } replacement)
        {
            return replacement;
        }

        var rewritten = Children.Select(child => child.Rewrite(replace)).ToArray();
        return rewritten.SequenceEqual<object>(Children, ReferenceEqualityComparer.Instance) ? this : WithChildren(rewritten);
    }

    public IEnumerable<Expr> SelfAndDescendants()
    {
        var pending = new Stack<Expr>([this]);
        while (pending.TryPop(out var node))
        {
            yield return node;
            for (var i = node.Children.Count - 1; i >= 0; i--)
            {
                pending.Push(node.Children[i]);
            }
        }
    }

    public bool Equals(Expr? other) => ReferenceEquals(this, other)
        || (other is not null && GetHashCode() == other.GetHashCode() && GetType() == other.GetType()
            && Type == other.Type && Equals(Key, other.Key) && ComparedOperands.SequenceEqual(other.ComparedOperands));

    public sealed override bool Equals(object? obj) => Equals(obj as Expr);

    public sealed override int GetHashCode() =>
        _hash != 0 ? _hash : _hash = ComparedOperands.Aggregate(HashCode.Combine(GetType(), Key), HashCode.Combine);

    public sealed override string ToString() => Display;

    protected static IEnumerable<Expr> InAnyOrder(IEnumerable<Expr> operands) =>
        operands.OrderBy(operand => operand.GetHashCode());

    protected abstract string Describe();

    /// <summary>
    /// The engine replaces a call on a constant NULL by a NULL without a type, so such a call is cast back to its own.
    /// </summary>
    protected string Typed(string sql) => MayBeConstantNull() ? $"CAST({sql} AS {EngineTypes.NameOf(Type)})" : sql;

    private bool MayBeConstantNull() => _mayBeConstantNull ??= this is Literal { Value: null }
        || (Children.Count > 0 && (Children.All(child => child is Literal) || Children.Any(child => child.MayBeConstantNull())));
}
