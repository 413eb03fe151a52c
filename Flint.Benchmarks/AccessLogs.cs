using System.Text.Json;

namespace Flint.Benchmarks;

/// <summary>A day of load balancer logs as JSON Lines, the same on every machine.</summary>
internal static class AccessLogs
{
    public const int RowsPerFile = 50_000;

    public const string Columns = "time TIMESTAMP, request_id STRING, client_ip STRING, method STRING, url STRING, status INT, " +
        "sent_bytes BIGINT, latency DOUBLE, user_agent STRING";

    private const int Clients = 200_000;

    private static readonly DateTime Midnight = new(2024, 3, 1, 0, 0, 0, DateTimeKind.Utc);
    private static readonly string[] Methods = ["GET", "GET", "GET", "POST", "PUT", "DELETE"];
    private static readonly int[] Statuses = [200, 200, 200, 200, 204, 301, 404, 500, 503];

    public static void Write(string folder, int files)
    {
        Directory.CreateDirectory(folder);
        Parallel.For(0, files, file => WriteFile(Path.Combine(folder, $"{file:D4}.json"), file, TimeSpan.FromDays(1) / files));
    }

    private static void WriteFile(string path, int number, TimeSpan span)
    {
        var random = new Random(number);
        using var file = File.Create(path, bufferSize: 1 << 20);
        using var json = new Utf8JsonWriter(file);
        for (var row = 0; row < RowsPerFile; row++)
        {
            var client = random.Next(Clients);
            var disorder = TimeSpan.FromMilliseconds(random.Next(20_000));
            json.WriteStartObject();
            json.WriteString(
                "time", $"{Midnight + (span * (number + ((double)row / RowsPerFile))) + disorder:yyyy-MM-ddTHH:mm:ss.fff}Z");
            json.WriteString("request_id", $"{random.NextInt64():x16}");
            json.WriteString("client_ip", $"10.{client >> 16}.{(client >> 8) & 255}.{client & 255}");
            json.WriteString("method", Methods[random.Next(Methods.Length)]);
            json.WriteString("url", $"/catalogue/items/{random.Next(100_000)}?page={random.Next(20)}");
            json.WriteNumber("status", Statuses[random.Next(Statuses.Length)]);
            json.WriteNumber("sent_bytes", random.Next(50_000));
            json.WriteNumber("latency", random.Next(3000) / 1000.0);
            json.WriteString("user_agent", $"Mozilla/5.0 (X11; Linux x86_64) Firefox/{100 + random.Next(30)}.0");
            json.WriteEndObject();
            json.Flush();
            json.Reset();
            file.WriteByte((byte)'\n');
        }
    }
}
