using System.Diagnostics;
using Flint.Benchmarks.Servers;
using Flint.Streams;
using Npgsql;

namespace Flint.Tests.Cluster;

/// <summary>The PostgreSQL that FLINT_TEST_POSTGRES names, or else a throwaway one on loopback.</summary>
public sealed class PostgresServer : IAsyncLifetime
{
    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"flint-postgres-{Guid.NewGuid():N}");
    private readonly List<string> _databases = [];
    private string _connection = Environment.GetEnvironmentVariable("FLINT_TEST_POSTGRES");
    private string _programs;
    private int _port;

    public async Task InitializeAsync()
    {
        if (_connection is { Length: > 0 } || (_programs = FindPrograms()) is null)
        {
            return;
        }

        _port = SparePort.Find();
        await RunAsync("initdb", "--no-sync", "--auth=trust", "--username=flint", "--encoding=UTF8", "--locale=C");
        await StartAsync();
        _connection = $"Host=127.0.0.1;Port={_port};Username=flint;Database=postgres";
    }

    public async Task DisposeAsync()
    {
        if (_programs is not null)
        {
            await StopAsync();
            Directory.Delete(_folder, recursive: true);
            return;
        }

        foreach (var database in _databases)
        {
            await ExecuteAsync(new PostgresOptions { ConnectionString = _connection }, $"DROP DATABASE {database} WITH (FORCE)");
        }
    }

    /// <summary>Skips the test if there is no server.</summary>
    public async Task<PostgresOptions> NewDatabaseAsync()
    {
        Skip.If(string.IsNullOrEmpty(_connection), "No PostgreSQL: install it, or set FLINT_TEST_POSTGRES.");
        var name = $"flint_{Guid.NewGuid():N}";
        await ExecuteAsync(new PostgresOptions { ConnectionString = _connection }, $"CREATE DATABASE {name}");
        _databases.Add(name);
        return new() { ConnectionString = new NpgsqlConnectionStringBuilder(_connection) { Database = name }.ConnectionString };
    }

    /// <summary>Stops the server as a crash would, for as long as the work lasts.</summary>
    public async Task WhileStoppedAsync(Func<Task> work)
    {
        Skip.If(_programs is null, "This test stops PostgreSQL, so it needs one of its own and no FLINT_TEST_POSTGRES.");
        await StopAsync();
        try
        {
            await work();
        }
        finally
        {
            await StartAsync();
        }
    }

    /// <returns>The first value of the result.</returns>
    public static async Task<object> ExecuteAsync(PostgresOptions database, string sql)
    {
        await using var connection = new NpgsqlConnection($"{database.ConnectionString};Pooling=false");
        await connection.OpenAsync();
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    private static string FindPrograms()
    {
        const string Debian = "/usr/lib/postgresql";
        var versions = Directory.Exists(Debian) ? Directory.GetDirectories(Debian) : [];
        return versions.Select(version => Path.Combine(version, "bin"))
            .Concat((Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator))
            .FirstOrDefault(folder => File.Exists(Path.Combine(folder, "initdb")));
    }

    private Task StartAsync() => RunAsync(
        "pg_ctl", "start", "--wait", "--timeout=120", $"--log={_folder}/log",
        "-o", $"-p {_port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off");

    private Task StopAsync() => RunAsync("pg_ctl", "stop", "--wait", "--mode=immediate");

    private async Task RunAsync(string program, params string[] arguments)
    {
        using var process = Process.Start(new ProcessStartInfo(Path.Combine(_programs, program), ["-D", _folder, .. arguments])
        {
            // PostgreSQL refuses to run as root.
            UserName = Environment.IsPrivilegedProcess ? "nobody" : null,
            WorkingDirectory = Path.GetTempPath(),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        });
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            var log = File.Exists($"{_folder}/log") ? await File.ReadAllTextAsync($"{_folder}/log") : "";
            Assert.Fail($"{program} failed: {await process.StandardError.ReadToEndAsync()}{log}");
        }
    }
}
