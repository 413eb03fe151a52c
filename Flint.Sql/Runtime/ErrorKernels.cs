namespace Flint.Sql.Runtime;

/// <summary>Kernels that are there to fail.</summary>
internal static class ErrorKernels
{
    [SeesNulls]
    [CanFail]
    public static void Raise(KernelRow row) =>
        throw KernelRow.Failure("USER_RAISED_EXCEPTION", row.IsNull(0) ? "null" : row.Text(0));

    [CanFail]
    public static void Position(KernelRow row) => row.Return(row.Long(0) != 0
        ? row.Long(0)
        : throw KernelRow.Failure("INVALID_INDEX_OF_ZERO", "The position 0 is not valid. The first is 1, and the last is -1."));

    [CanFail]
    public static void Length(KernelRow row) => row.Return(row.Long(0) >= 0
        ? row.Long(0)
        : throw KernelRow.Failure("INVALID_PARAMETER_VALUE", $"A length cannot be negative, but is {row.Long(0)}."));
}
