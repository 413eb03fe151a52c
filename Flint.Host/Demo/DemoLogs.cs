using System.Text.Json;

namespace Flint.Host.Demo;

/// <summary>Plays a web shop that writes its access log, one file at a time.</summary>
internal sealed class DemoLogs(string folder)
{
    private const int RequestsPerSecond = 100;

    private static readonly string[] Services = ["cart", "checkout", "search"];

    private readonly Random _random = new();
    private DateTimeOffset _writtenUpTo = DateTimeOffset.UtcNow.AddSeconds(-30);

    public long FilesWritten { get; private set; }

    public long RowsWritten { get; private set; }

    /// <summary>
    /// Writes the requests since the last file. The first holds half a minute, so that there is something to see.
    /// </summary>
    public void WriteFile()
    {
        var now = DateTimeOffset.UtcNow;
        var name = $"access-{now:yyyyMMdd-HHmmss-fff}.json";

        // Flint passes over names that begin with a dot, so it never sees half a file.
        var unfinished = Path.Combine(folder, "." + name);
        using (var file = File.Create(unfinished))
        {
            for (; _writtenUpTo < now; _writtenUpTo += TimeSpan.FromSeconds(1) / RequestsPerSecond)
            {
                WriteRequest(file, _writtenUpTo);
                RowsWritten++;
            }
        }

        File.Move(unfinished, Path.Combine(folder, name));
        FilesWritten++;
    }

    private void WriteRequest(Stream file, DateTimeOffset time)
    {
        var service = Services[_random.Next(Services.Length)];
        var fails = _random.NextDouble() < (service == "checkout" ? 0.08 : 0.01);
        using (var json = new Utf8JsonWriter(file))
        {
            json.WriteStartObject();
            json.WriteString("time", time.UtcDateTime);
            json.WriteString("service", service);
            json.WriteString("client", $"203.0.113.{_random.Next(1, 255)}");
            json.WriteNumber("status", fails ? 503 : _random.Next(20) == 0 ? 404 : 200);
            json.WriteNumber("ms", fails ? _random.Next(400, 1200) : _random.Next(5, 120));
            json.WriteEndObject();
        }

        file.WriteByte((byte)'\n');
    }
}
