using System.Text.Json;
using Flint.Benchmarks.Logs;
using Flint.Benchmarks.Servers;

namespace Flint.Benchmarks.Measuring;

/// <summary>A database of one trial's own.</summary>
internal sealed class Database(FlintServer service, string name)
{
    /// <summary>Part of the name of each of its indexes, and of no other.</summary>
    public string Name => name;

    public static async Task<Database> CreateAsync(FlintServer service)
    {
        var name = $"b{Guid.NewGuid():N}";
        await service.SqlAsync($"CREATE DATABASE {name}", database: null);
        return new(service, name);
    }

    /// <returns>The rows.</returns>
    public Task<JsonElement> SqlAsync(string sql) => service.SqlAsync(sql, name);

    public Task<TimeSpan> TimeAsync(string sql) => Timing.OfAsync(() => SqlAsync(sql));

    public Task CreateJsonTableAsync(string table, string folder) =>
        SqlAsync($"CREATE TABLE {table} {LogFormat.Json.TableAt(folder)}");
}
