using System.Data.Common;
using Flint.Sql.Errors;
using Npgsql;

namespace Flint.Checkpoint.Journal.Postgres;

/// <summary>
/// Runs each command as a transaction of its own, in one round trip. A process that freezes or vanishes so holds no lock that
/// its successor would wait for.
/// </summary>
internal sealed class PostgresDatabase : IDisposable
{
    private readonly NpgsqlDataSource _connections;

    public PostgresDatabase(string connectionString, string? password)
    {
        var settings = Parse(connectionString);
        var given = new DbConnectionStringBuilder { ConnectionString = settings.ConnectionString };
        settings.Password = password ?? settings.Password;
        settings.ApplicationName ??= "flint";
        settings.Timeout = given.ContainsKey("Timeout") ? settings.Timeout : 10;
        settings.MaxPoolSize = given.ContainsKey("Maximum Pool Size") ? settings.MaxPoolSize : 10;

        // Npgsql would otherwise look for Kerberos, and complain on standard error where it is not installed.
        settings.GssEncryptionMode =
            given.ContainsKey("GSS Encryption Mode") ? settings.GssEncryptionMode : GssEncryptionMode.Disable;
        Name = $"{settings.Host}:{settings.Port}/{settings.Database ?? settings.Username}";
        _connections = NpgsqlDataSource.Create(settings);
    }

    /// <summary>For messages. It holds no secret.</summary>
    public string Name { get; }

    /// <exception cref="FlintException">It is not a connection string. The message never repeats it.</exception>
    public static void Check(string connectionString) => Parse(connectionString);

    public Task ExecuteAsync(string sql, CancellationToken cancellation, params (string Name, object? Value)[] parameters) =>
        QueryAsync(sql, _ => true, cancellation, parameters);

    /// <summary>Whether the command gave a row.</summary>
    public async Task<bool> AnyAsync(
        string sql, CancellationToken cancellation, params (string Name, object? Value)[] parameters) =>
        (await QueryAsync(sql, _ => true, cancellation, parameters)).Count > 0;

    public async Task<List<T>> QueryAsync<T>(
        string sql, Func<DbDataReader, T> read, CancellationToken cancellation, params (string Name, object? Value)[] parameters)
    {
        try
        {
            await using var command = _connections.CreateCommand(sql);
            foreach (var (name, value) in parameters)
            {
                command.Parameters.AddWithValue(name, value ?? DBNull.Value);
            }

            await using var reader = await command.ExecuteReaderAsync(cancellation);
            var rows = new List<T>();
            do
            {
                while (await reader.ReadAsync(cancellation))
                {
                    rows.Add(read(reader));
                }
            }
            while (await reader.NextResultAsync(cancellation));

            return rows;
        }
        catch (Exception fault) when (fault is NpgsqlException or TimeoutException or IOException or ObjectDisposedException
            or System.Net.Sockets.SocketException)
        {
            throw Explain(fault);
        }
    }

    public void Dispose() => _connections.Dispose();

    private static NpgsqlConnectionStringBuilder Parse(string connectionString)
    {
        try
        {
            if (new NpgsqlConnectionStringBuilder(connectionString) is { Host.Length: > 0, Multiplexing: false } settings)
            {
                return settings;
            }
        }
        catch (Exception fault) when (fault is ArgumentException or FormatException or KeyNotFoundException)
        {
            // Its message may quote the password.
        }

        throw new FlintException(ErrorKind.Invalid, "INVALID_CONFIGURATION",
            "flint.journal.postgres must be a connection string such as \"Host=db;Port=5432;Database=flint;Username=flint\".");
    }

    // The classes of SQLSTATE for a wrong login, a missing database or schema, and a missing privilege or table.
    private FlintException Explain(Exception fault) => fault switch
    {
        PostgresException { SqlState: ['2', '8', ..] or ['3', 'D' or 'F', ..] or ['4', '2', ..] } refusal => Refused(
            refusal.MessageText),
        NpgsqlException { InnerException: null, IsTransient: false } and not PostgresException => Refused(fault.Message),
        _ => new(ErrorKind.Unavailable, "JOURNAL_UNAVAILABLE",
            $"The journal in PostgreSQL at {Name} cannot be used: "
            + $"{((fault as PostgresException)?.MessageText ?? fault.GetBaseException().Message).TrimEnd('.')}. "
            + "Check that it is running and can be reached."),
    };

    private FlintException Refused(string cause) => new(ErrorKind.Failed, "JOURNAL_UNUSABLE",
        $"PostgreSQL at {Name} refuses the journal: {cause.TrimEnd('.')}. "
        + "Check flint.journal, that the database exists, and that the user may create and write tables in it.");
}
