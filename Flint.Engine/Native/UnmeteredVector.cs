namespace Flint.Engine.Native;

/// <summary>
/// Stands in for one of DuckDB's vectors while a callback writes text to it. Text added to DuckDB's own counts against the memory
/// limit, and at the limit its C API throws a native exception that ends the process. One chunk's worth is kept outside the
/// limit.
/// </summary>
internal sealed unsafe class UnmeteredVector : IDisposable
{
    private readonly nint _target;

    public UnmeteredVector(nint target, int capacity)
    {
        using var type = new LogicalType(DuckDb.VectorGetColumnType(target));
        var holdsText = DuckDb.GetTypeId(type.Handle)
            is NativeType.Varchar or NativeType.Blob or NativeType.List or NativeType.Map or NativeType.Struct;
        _target = target;
        Handle = holdsText ? DuckDb.CreateVector(type.Handle, capacity) : target;
    }

    public nint Handle { get; private set; }

    /// <summary>Hands what was written over to DuckDB's vector, without copying it.</summary>
    public void Dispose()
    {
        var written = Handle;
        if (written != _target)
        {
            Handle = _target;
            DuckDb.VectorReferenceVector(_target, written);
            DuckDb.DestroyVector(&written);
        }
    }
}
