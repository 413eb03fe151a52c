using Flint.Sql.Errors;

namespace Flint.Streams.Runtime;

internal static class Faults
{
    /// <summary>Gives any fault the form that users see, which also says whether it may pass.</summary>
    public static FlintException Explain(Exception fault) => fault switch
    {
        FlintException explained => explained,
        AggregateException { InnerException: { } inner } => Explain(inner),
        IOException => new(ErrorKind.Unavailable, "STORAGE_UNAVAILABLE",
            $"A file could not be read or written: {fault.Message.TrimEnd('.')}. Check the disk and its free space.", fault),
        UnauthorizedAccessException => new(ErrorKind.Failed, "STORAGE_DENIED",
            $"{fault.Message} Give the service's user access to it.", fault),
        _ => new(ErrorKind.Failed, "INTERNAL_ERROR", $"Flint met a fault of its own. Please report it: {fault.Message}", fault),
    };

    public static bool MayPass(Exception fault) =>
        fault is not OperationCanceledException && Explain(fault).Kind == ErrorKind.Unavailable;
}
