using System.Diagnostics;
using Flint.Sql.Aggregates;
using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Functions;
using Flint.Sql.Parsing;
using Flint.Sql.Planning.Steps;
using Flint.Sql.Syntax;
using Flint.Sql.Types;

namespace Flint.Sql.Planning.Binding;

/// <summary>Gives an expression its meaning in one clause of a query: resolves its names and types its operations.</summary>
/// <param name="Input">The columns of the FROM clause.</param>
internal sealed record ExpressionBinder(Surroundings Surroundings, Scope Input)
{
    public PlanningContext Context => Surroundings.Context;

    /// <summary>Scopes whose names hide those of the input, as aliases do in ORDER BY.</summary>
    public IReadOnlyList<Scope> Preferred { get; init; } = [];

    /// <summary>The aliases that count where the input has no such column.</summary>
    public Scope Aliases { get; init; } = Scope.Empty;

    public Scope LambdaVariables { get; init; } = Scope.Empty;

    public IReadOnlyList<NamedWindowSyntax> Windows { get; init; } = [];

    /// <summary>What the query's TUMBLE, HOP or window() gives.</summary>
    public TimeWindowValue? TimeWindow { get; init; }

    /// <summary>Binds an expression of a clause that sees single rows, and so has no aggregates or window functions.</summary>
    public Expr BindRowWise(ExpressionSyntax syntax, string clause) => Placement.RowWise(Bind(syntax), clause, syntax.At);

    public Expr BindCondition(ExpressionSyntax syntax, string clause) =>
        Predicates.Condition(BindRowWise(syntax, clause), clause, syntax.At);

    public Expr Bind(ExpressionSyntax syntax)
    {
        var at = syntax.At;
        Context.CountExpression(at);
        return syntax switch
        {
            LiteralSyntax literal => BindLiteral(literal),
            IntervalSyntax interval => BindInterval(interval),
            NameSyntax name => TryResolve(name) ?? BareFunction(name) ?? throw Unresolved(name),
            FieldSyntax field => Scope.FieldOf(Bind(field.Target), field.Name, at),
            SubscriptSyntax element => TimeWindowValue.Simplify(Access.Element(Bind(element.Target), Bind(element.Index), at)),
            UnarySyntax unary => Operators.Unary(unary.Operator.ToLowerInvariant(), Bind(unary.Operand), at),
            BinarySyntax binary => Operators.Binary(binary.Operator, Bind(binary.Left), Bind(binary.Right), at),
            LogicalSyntax { IsAnd: true } all => Predicates.And(BindAll(all.Operands), at),
            LogicalSyntax any => Predicates.Or(BindAll(any.Operands), at),
            IsNullSyntax test => test.Negated ? Predicates.IsNotNull(Bind(test.Operand)) : Predicates.IsNull(Bind(test.Operand)),
            BetweenSyntax range => Predicates.Between(Bind(range.Operand), Bind(range.Low), Bind(range.High), at),
            LikeSyntax like => BindLike(like),
            InListSyntax list => Predicates.In(Bind(list.Operand), BindAll(list.Values), at),
            CastSyntax cast => Cast.Explicit(Bind(cast.Operand), cast.Type, at, cast.Try),
            CaseSyntax choice => BindCase(choice),
            StructSyntax row => BindStruct(row),
            CallSyntax call => BindCall(call),
            ScalarQuerySyntax or ExistsSyntax or InQuerySyntax => SubqueryBinder.Bind(syntax, this),
            LambdaSyntax => throw new SqlException("INVALID_LAMBDA_FUNCTION_CALL", at,
                "A lambda can only be an argument of a function such as transform or filter."),
            StarSyntax => throw new SqlException("INVALID_USAGE_OF_STAR", at,
                "* can only stand alone in the select list, or as an argument of a function such as count or struct."),
            _ => throw new UnreachableException($"There is no rule for {syntax.GetType().Name}."),
        };
    }

    /// <summary>Binds a function's arguments, among which <c>*</c> stands for all columns.</summary>
    public IReadOnlyList<Expr> BindOperands(IEnumerable<ExpressionSyntax> arguments) =>
        [
            .. arguments.SelectMany(argument =>
                argument is StarSyntax star ? Expand(star).Select(field => field.Value) : [Bind(argument)]),
        ];

    public IReadOnlyList<Field> Expand(StarSyntax star)
    {
        var columns = star.Qualifier.Count == 0
            ? Input.Visible
            : [.. Input.Fields.Where(field => field.Visibility != Visibility.Hidden && field.IsIn(star.Qualifier))];
        if (columns.Count > 0)
        {
            return
            [
                .. columns.Select(field =>
                    new Field(field.Name, Scope.Spelled(Context.Repeat(field.Value, star.At), field.Name))),
            ];
        }

        if (star.Qualifier.Count > 0 && TryResolve(new NameSyntax(star.Qualifier, star.At)) is { Type: StructType row } target)
        {
            return
            [
                .. row.Fields.Select((field, i) =>
                    new Field(field.Name, TimeWindowValue.Simplify(new FieldAccess(target, i, field.Name)))),
            ];
        }

        var remedy = Input.Fields.Count == 0
            ? "Add a FROM clause."
            : $"The table has only hidden ones, so name them: {string.Join(", ", Input.Fields.Select(field => field.Name))}.";
        throw new SqlException("CANNOT_RESOLVE_STAR_EXPAND", star.At, star.Qualifier.Count == 0
            ? $"* has no columns to stand for. {remedy}"
            : $"'{SqlText.Name(star.Qualifier)}' is neither a table of this query nor a struct, so .* cannot follow it.");
    }

    public Expr? TryResolve(NameSyntax name)
    {
        var found = Preferred.Prepend(LambdaVariables).Append(Input).Append(Aliases)
            .Select(scope => scope.Resolve(name))
            .FirstOrDefault(value => value is not null);
        return found is null ? Surroundings.Outer?.Resolve(name) : Context.Repeat(found, name.At);
    }

    /// <summary>The name of an output without an alias. Only a plain dotted name is cut to its last part.</summary>
    public string DefaultName(ExpressionSyntax syntax, Expr value) => syntax switch
    {
        NameSyntax name when !value.ReadsClock || TryResolve(name) is not null => name.Parts[^1],
        FieldSyntax or SubscriptSyntax => value.Display,
        _ => value.DefaultName,
    };

    private IReadOnlyList<Expr> BindAll(IEnumerable<ExpressionSyntax> expressions) => [.. expressions.Select(Bind)];

    private Literal BindLiteral(LiteralSyntax literal) => literal.Kind switch
    {
        LiteralKind.Null => Literal.Null,
        LiteralKind.Boolean => Literal.Of(literal.Text == "true"),
        LiteralKind.String => Literals.Text(literal.Text, Context.Now),
        LiteralKind.Number => Literals.Number(literal.Text, literal.At),
        LiteralKind.Binary => Literals.Typed("X", literal.Text, literal.At, Context.Now),
        _ => Literals.Typed(literal.Kind.ToString().ToUpperInvariant(), literal.Text, literal.At, Context.Now),
    };

    private static Literal BindInterval(IntervalSyntax interval) =>
        new(IntervalType.Of((IntervalField)interval.Largest, (IntervalField)interval.Smallest), interval.Amount);

    private Expr BindLike(LikeSyntax like) =>
        Predicates.Like(
            Bind(like.Operand),
            Bind(like.Pattern),
            like.At,
            like.IgnoreCase,
            like.Escape == '\\' ? null : like.Escape.ToString());

    private Expr BindCase(CaseSyntax choice) => Conditionals.Case(
        choice.Operand is null ? null : Bind(choice.Operand),
        [.. choice.Branches.Select(branch => (Bind(branch.Condition), Bind(branch.Result)))],
        choice.Else is null ? null : Bind(choice.Else),
        choice.At);

    private Expr BindStruct(StructSyntax row)
    {
        var fields = row.Fields.SelectMany(item => item.Value is StarSyntax star
            ? Expand(star).Select(field => Named(field.Name, field.Value))
            : [Named(item.Aliases.Count > 0 ? item.Aliases[0] : FieldName(item.Value), Bind(item.Value))]);
        return Structs.Create([.. fields], row.At);

        static (string? Alias, Expr Value) Named(string? name, Expr value) => (name == value.Name ? null : name, value);
    }

    /// <summary>The name that a value has in a struct without an alias, if it is a column or a field.</summary>
    private static string? FieldName(ExpressionSyntax syntax) => syntax switch
    {
        NameSyntax name => name.Parts[^1],
        FieldSyntax field => field.Name,
        SubscriptSyntax { Index: LiteralSyntax { Kind: LiteralKind.String } key } => key.Text,
        _ => null,
    };

    private UnboundLambda BindLambda(LambdaSyntax lambda) => new(lambda.Parameters, variables =>
    {
        var own = variables.Select(variable => new Field(variable.Name, variable)).ToList();
        var outer = LambdaVariables.Fields.Where(field => !own.Exists(variable => variable.IsNamed(field.Name)));
        return (this with { LambdaVariables = new Scope([.. own, .. outer]) }).Bind(lambda.Body);
    });

    private Expr BindCall(CallSyntax call)
    {
        if (AggregateRegistry.Contains(call.Name))
        {
            return AggregateRegistry.Bind(call, this);
        }

        if (WindowFunctions.Contains(call.Name))
        {
            return WindowFunctions.Bind(call, this);
        }

        if (call is not { Distinct: false, IgnoreNulls: false, Filter: null, WithinGroup: null, Over: null }
            && FunctionRegistry.Contains(call.Name))
        {
            throw new SqlException("INVALID_FUNCTION_SYNTAX", call.At,
                $"{call.Name} is not an aggregate, so it takes no DISTINCT, FILTER, IGNORE NULLS, WITHIN GROUP or OVER.");
        }

        return RowFunctions.TryBind(call, this) ?? BindScalarCall(call);
    }

    private Expr BindScalarCall(CallSyntax call)
    {
        var arguments = call.Arguments.SelectMany(argument =>
            argument is LambdaSyntax lambda ? [BindLambda(lambda)] : BindOperands([argument]));
        var value = FunctionRegistry.Call(call.Name, [.. arguments], call.At, Context.Now);
        return value.IsRandom ? new Draw(value) : value;
    }

    private Expr? BareFunction(NameSyntax name) => (name.Parts is [var only] ? only.ToLowerInvariant() : null) switch
    {
        ("current_date" or "current_timestamp") and var function => BindCall(new CallSyntax(function, [], name.At)),
        "grouping__id" => BindCall(new CallSyntax("grouping_id", [], name.At)),
        _ => null,
    };

    private SqlException Unresolved(NameSyntax name) =>
        UnknownNames.Column(name, Preferred.Append(Input).Append(Aliases).SelectMany(scope => scope.Fields));
}
