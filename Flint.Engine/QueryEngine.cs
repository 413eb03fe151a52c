using DuckDB.NET.Data;
using Flint.Engine.Functions;
using Flint.Engine.Scans;
using Flint.Engine.Sessions;

namespace Flint.Engine;

/// <summary>The process's one DuckDB, held in memory and opened on first use. Its sessions share threads and memory.</summary>
internal sealed class QueryEngine(EngineOptions options) : IDisposable
{
    private readonly Lock _gate = new();
    private DuckDBConnection? _database;
    private bool _disposed;

    public int Threads { get; } = Math.Max(1, options.Threads ?? Environment.ProcessorCount);

    /// <summary>A folder of this engine's own, so that engines which share a spill directory never meet.</summary>
    internal string ScratchDirectory { get; } =
        Path.GetFullPath(Path.Combine(options.SpillDirectory ?? Path.GetTempPath(), $"flint-spill-{Guid.NewGuid():N}"));

    internal SharedResources Resources { get; } = new();

    public EngineSession OpenSession()
    {
        lock (_gate)
        {
            ObjectDisposedException.ThrowIf(_disposed, this);
            _database ??= OpenDatabase();
            Resources.MeasureDiskAgainIfItWasFull(_database);
            var connection = _database.Duplicate();
            connection.Open();
            return new EngineSession(this, connection, _database.NativeConnection.DangerousGetHandle());
        }
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _disposed = true;
            _database?.Dispose();
            _database = null;
            if (Directory.Exists(ScratchDirectory))
            {
                Directory.Delete(ScratchDirectory, recursive: true);
            }
        }
    }

    private DuckDBConnection OpenDatabase()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(ScratchDirectory)!);
        var database = new DuckDBConnection($"Data Source=:memory:;threads={Threads}");
        try
        {
            database.Open();
            using var command = database.CreateCommand();
            command.CommandText = string.Concat(Settings().Select(setting => $"SET GLOBAL {setting};"));
            command.ExecuteNonQuery();
            ScalarFunctions.Register(database);
            WindowStartFunction.Register(database.NativeConnection.DangerousGetHandle());
            ChunkFunction.Register(database.NativeConnection.DangerousGetHandle());
            ScanFunction.Register(database.NativeConnection.DangerousGetHandle());
            return database;
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    private IEnumerable<string> Settings()
    {
        yield return "autoinstall_known_extensions = false";
        yield return "autoload_known_extensions = false";
        yield return "TimeZone = 'UTC'";
        yield return $"temp_directory = {EngineSql.Literal(ScratchDirectory)}";

        // Rows carry their positions, and keeping them in order would hold a scan to one thread.
        yield return "preserve_insertion_order = false";

        // Files are read once, so a cache of their bytes would only grow with the backlog.
        yield return "enable_external_file_cache = false";
        if (options.MemoryLimitBytes is { } limit and > 0)
        {
            yield return $"memory_limit = '{limit}B'";
        }
    }
}
