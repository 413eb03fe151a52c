namespace Flint.Sql.Runtime;

internal static class ErrorKernels
{
    [SeesNulls]
    public static void Raise(KernelRow row) => throw KernelRow.Failure("USER_RAISED_EXCEPTION", row.IsNull(0) ? "null" : row.Text(0));

    /// <summary>Passes on an array's position, which counts from 1 or back from -1.</summary>
    public static void RefuseZeroIndex(KernelRow row) => row.Return(row.Long(0) is not 0 and var index
        ? index
        : throw KernelRow.Failure("INVALID_INDEX_OF_ZERO", "The position 0 is not valid. The first is 1, and the last is -1."));
}
