using System.Diagnostics;
using System.Text;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>
/// A lambda's parameter. Its engine name follows from the user's, so an inner one hides an outer one as in Spark.
/// </summary>
internal sealed class LambdaVariable : Expr
{
    private readonly string _engineName;

    public LambdaVariable(string name, SqlType type)
        : this(name, type, $"p_{Convert.ToHexStringLower(Encoding.UTF8.GetBytes(name.ToLowerInvariant()))}")
    {
    }

    private LambdaVariable(string name, SqlType type, string engineName)
        : base(type)
    {
        Name = name;
        _engineName = engineName;
    }

    public new string Name { get; }

    protected override object Key => _engineName;

    protected override string OwnName => Name;

    /// <summary>A variable of our own, which no name of a user's can hide.</summary>
    public static LambdaVariable Hidden(string name, SqlType type) => new(name, type, $"h_{name}");

    public override string ToSql() => _engineName;

    protected override string Describe() => "namedlambdavariable()";
}

/// <summary>An operand of a call that runs it. Its type is its body's.</summary>
internal sealed class Lambda(IReadOnlyList<LambdaVariable> parameters, Expr body) : Expr(body.Type, body)
{
    private readonly string _names = string.Join(", ", parameters.Select(parameter => parameter.ToSql()));

    public IReadOnlyList<LambdaVariable> Parameters => parameters;

    public Expr Body => Children[0];

    protected override object Key => _names;

    public override string ToSql() => $"lambda {_names}: {Body.ToSql()}";

    protected override string Describe() => $"lambdafunction({string.Join(", ", [Body, .. parameters])})";
}

/// <summary>
/// A lambda as written. The function that takes it knows the parameters' types, and then has the body resolved.
/// </summary>
internal sealed class UnboundLambda(IReadOnlyList<string> parameterNames, Func<IReadOnlyList<LambdaVariable>, Expr> resolveBody)
    : Expr(SqlType.Void)
{
    private Lambda? _bound;

    public int ParameterCount => parameterNames.Count;

    protected override object Key => resolveBody;

    public Lambda Bind(IReadOnlyList<SqlType> types)
    {
        var parameters = parameterNames.Select((name, i) => new LambdaVariable(name, types[i])).ToArray();
        return _bound = new(parameters, resolveBody(parameters));
    }

    public override string ToSql() => throw new UnreachableException("A lambda is bound by the function that takes it.");

    protected override string Describe() => _bound?.Display ?? "lambdafunction";
}
