using Flint.Sql.Errors;
using Flint.Streams.Runtime;

namespace Flint.Streams.Cluster.Calls;

/// <summary>An error on its way to another node.</summary>
/// <param name="At">For a mistake in SQL, whose message is then without it.</param>
internal sealed record CallFault(ErrorKind Kind, string Code, string Message, TextPosition? At)
{
    public static CallFault Of(Exception fault) =>
        (fault is OperationCanceledException ? Indexes.Operation.Stopping() : Faults.Explain(fault)) switch
        {
            SqlException mistake => new(mistake.Kind, mistake.Code, mistake.Reason, mistake.At),
            var error => new(error.Kind, error.Code, error.Message, null),
        };

    public FlintException ToException() =>
        At is { } at ? new SqlException(Code, at, Message, Kind) : new FlintException(Kind, Code, Message);
}
