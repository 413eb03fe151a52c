using Flint.Sql.Errors;

namespace Flint.Engine;

/// <summary>A value made an expression fail. The same query succeeds without the rows that hold such values.</summary>
internal sealed class RowEvaluationException(string message, string code = "EVALUATION_FAILED")
    : FlintException(ErrorKind.Invalid, code, message);
