using DuckDB.NET.Data;
using Flint.Sql.Errors;

namespace Flint.Engine.Sessions;

/// <summary>The memory and the room to spill that all sessions draw on. No shortage may outlast its cause.</summary>
internal sealed class SharedResources
{
    private int _open;
    private long _joined;
    private bool _diskWasFull;

    public Share Join() => new(this, Interlocked.Increment(ref _joined), Interlocked.Increment(ref _open) == 1);

    /// <summary>DuckDB measures the free space when it first spills, and would keep to that after more has been freed.</summary>
    public void MeasureDiskAgainIfItWasFull(DuckDBConnection database)
    {
        if (!Interlocked.Exchange(ref _diskWasFull, false))
        {
            return;
        }

        try
        {
            using var command = database.CreateCommand();
            command.CommandText = "RESET GLOBAL max_temp_directory_size";
            command.ExecuteNonQuery();
        }
        catch (DuckDBException)
        {
            // More is spilled at the moment than the new limit would allow.
            _diskWasFull = true;
        }
    }

    /// <summary>One session's part.</summary>
    internal sealed class Share(SharedResources resources, long number, bool beganAlone) : IDisposable
    {
        private bool _left;

        /// <summary>Running out of memory is a lasting fault only of a session that had all of it.</summary>
        public FlintException Judge(FlintException fault)
        {
            if (fault.Code == EngineErrors.DiskFull)
            {
                resources._diskWasFull = true;
            }

            var wasAlone = beganAlone && Interlocked.Read(ref resources._joined) == number;
            return fault.Code == EngineErrors.OutOfMemory && !wasAlone
                ? new FlintException(ErrorKind.Unavailable, fault.Code, $"{fault.Message} Other work was using memory too.")
                : fault;
        }

        public void Dispose()
        {
            if (!Interlocked.Exchange(ref _left, true))
            {
                Interlocked.Decrement(ref resources._open);
            }
        }
    }
}
