using System.Diagnostics;
using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Functions;
using Flint.Sql.Types;

namespace Flint.Sql.Expressions;

/// <summary>Builds the operators from their symbols.</summary>
internal static class Operators
{
    public static Expr Binary(string symbol, Expr left, Expr right, TextPosition at)
    {
        symbol = symbol.ToLowerInvariant();
        if (Comparison.OperatorOf(symbol == "==" ? "=" : symbol) is { } comparison)
        {
            return Predicates.Compare(comparison, left, right, at);
        }

        return symbol switch
        {
            "and" => Predicates.And([left, right], at),
            "or" => Predicates.Or([left, right], at),
            "<>" or "!=" => new Not(Predicates.Compare(ComparisonOperator.Equal, left, right, at)),
            "||" => FunctionRegistry.Call("concat", [left, right], at, default),
            "&" or "|" or "^" => Bitwise(symbol, left, right, at).Labelled(Display),
            _ => TimeArithmetic.Apply(symbol, left, right, at) ?? Arithmetic.Apply(symbol, left, right, at).Labelled(Display),
        };

        string Display() => $"({left} {symbol} {right})";
    }

    public static Expr Unary(string symbol, Expr value, TextPosition at)
    {
        switch (symbol.ToLowerInvariant())
        {
            case "not" or "!":
                return new Not(Predicates.Condition(value, "NOT", at));
            case "-":
                return Arithmetic.Negate(value, at).Labelled(() => $"(- {value})");
            case "+":
                return (value.Type.IsInterval ? value : Coercion.Number(value, "+", at)).Labelled(() => $"(+ {value})");
            case "~":
                var bits = Coercion.Integer(value, "~", at);
                return new Call(bits.Type, "(~ {0})", bits).Labelled(() => $"~{value}");
            default:
                throw new UnreachableException($"There is no operator {symbol}.");
        }
    }

    private static Expr Bitwise(string symbol, Expr left, Expr right, TextPosition at)
    {
        var operands = Coercion.Unify([Coercion.Integer(left, symbol, at), Coercion.Integer(right, symbol, at)], symbol, at);
        return new Call(operands[0].Type, symbol == "^" ? "xor({0}, {1})" : $"({{0}} {symbol} {{1}})", operands).Commuting();
    }
}
