using Flint.Sql.Casts;
using Flint.Sql.Errors;
using Flint.Sql.Expressions;
using Flint.Sql.Parsing;
using Flint.Sql.Runtime;
using Flint.Sql.Types;

namespace Flint.Sql.Functions;

/// <summary>A call as written, with the ways to check and cast its arguments.</summary>
internal sealed record FunctionCall(string Name, IReadOnlyList<Expr> Arguments, TextPosition At, DateTimeOffset Now)
{
    /// <summary>The engine's time to plan nearly doubles with each lambda inside another. Some functions add their own.</summary>
    private const int DeepestLambda = 16;

    public int Count => Arguments.Count;

    public Expr this[int index] => Arguments[index];

    public Expr As(int index, SqlType type) => Coercion.Argument(this[index], type, Name, At);

    /// <summary>All arguments. The last type serves for any further ones.</summary>
    public Expr[] As(params SqlType[] types) => [.. Arguments.Select((_, i) => As(i, types[Math.Min(i, types.Length - 1)]))];

    /// <summary>An argument that Spark does not cast.</summary>
    public Expr Exactly(int index, SqlType type) =>
        this[index].Type == type || this[index].Type == SqlType.Void ? As(index, type) : throw Needs(index, $"{type}");

    public Expr Number(int index) => Coercion.Number(this[index], Name, At);

    public Expr Integer(int index) => Coercion.Integer(this[index], Name, At);

    /// <summary>A position that counts from 1, or back from -1, and fails on 0.</summary>
    public Expr Position(int index) => KernelCall.Of(SqlType.BigInt, ErrorKernels.Position, As(index, SqlType.Int));

    public (Expr Value, SqlType Element) Array(int index) => this[index].Type switch
    {
        ArrayType array => (this[index], array.Element),
        var type when type == SqlType.Void => (Cast.Implicit(this[index], new ArrayType(type)), type),
        _ => throw Needs(index, "an array"),
    };

    public (Expr Value, MapType Type) Map(int index) =>
        this[index].Type is MapType map ? (this[index], map) : throw Needs(index, "a map");

    /// <summary>The value of an argument that must be a constant. It may be NULL.</summary>
    public object? Constant(int index, SqlType type) => As(index, type) is Literal constant
        ? constant.Value
        : throw new SqlException(
            "NON_FOLDABLE_ARGUMENT", At, $"Argument {index + 1} of {Name} must be a constant, not {this[index]}.");

    /// <summary>A constant that is a type, <c>array&lt;int&gt;</c>, or a list of columns, <c>a INT, b STRING</c>.</summary>
    public SqlType Schema(int index)
    {
        var schema = Constant(index, SqlType.String) as string ?? throw Invalid("the schema cannot be NULL.");
        var isType = schema.Split('<')[0].Trim().ToUpperInvariant() is "STRUCT" or "ARRAY" or "MAP";
        return Constants.Check(At, () => isType ? SqlParser.ParseType(schema) : new StructType(SqlParser.ParseColumns(schema)));
    }

    /// <summary>A map of string constants, which may be left out.</summary>
    public IEnumerable<(string Key, string Value)> Options(int index) =>
        index >= Count ? [] : Maps.ConstantsOf(this[index]) ?? throw Invalid("write the options as map('name', 'value', …).");

    /// <summary>
    /// If an argument is constant text, compiles it now, so that a mistake in it is refused before any row is read.
    /// </summary>
    public FunctionCall Checking<T>(int index, Func<string, T> compile)
    {
        if (index < Count && this[index] is Literal { Value: string text })
        {
            Constants.Check(At, () => compile(text));
        }

        return this;
    }

    /// <summary>Resolves a lambda. It may leave out the parameters after the first <paramref name="least"/>.</summary>
    public Lambda Lambda(int index, int least, params SqlType[] types)
    {
        if (this[index] is not UnboundLambda written || written.ParameterCount < least || written.ParameterCount > types.Length)
        {
            var count = least == types.Length ? $"{least}" : $"{least} or {types.Length}";
            throw new SqlException(
                "INVALID_LAMBDA_FUNCTION_CALL", At, $"Argument {index + 1} of {Name} must be a lambda with {count} parameters.");
        }

        var lambda = written.Bind(types);
        return LambdaDepth(lambda) <= DeepestLambda
            ? lambda
            : throw new SqlException("QUERY_TOO_COMPLEX", At, "Lambdas nest too deeply here. Use explode for the outer arrays.");
    }

    /// <summary>Builds a call of another function at the same place.</summary>
    public Expr Invoke(string function, params IReadOnlyList<Expr> arguments) =>
        FunctionRegistry.Call(function, arguments, At, Now);

    public Expr Apply(string symbol, Expr left, Expr right) => Operators.Binary(symbol, left, right, At);

    public SqlException Needs(int index, string what) =>
        Coercion.Mismatch(At, $"{Name} needs {what}, but {Coercion.Show(this[index])}.");

    public SqlException Invalid(string reason) => new("INVALID_PARAMETER_VALUE", At, $"{Name}: {reason}");

    private static int LambdaDepth(Expr value) =>
        value.Children.Select(LambdaDepth).DefaultIfEmpty().Max() + (value is Lambda ? 1 : 0);
}
