using Flint.Engine.Native;

namespace Flint.Engine;

internal static unsafe class EngineLibrary
{
    /// <summary>Loads DuckDB and starts nothing in it, so the process may still end at any moment.</summary>
    public static void Load() => _ = DuckDb.LibraryVersion();
}
