using System.Buffers;
using System.Text.Unicode;

namespace Flint.Benchmarks.Logs;

/// <summary>One request to a load balancer.</summary>
internal readonly record struct AccessLog(
    DateTime Time, long RequestId, int Balancer, int Client, string Method, int Product, int Status, int SentBytes, int Millis,
    string Agent)
{
    public const string Columns = "time TIMESTAMP, request_id STRING, elb STRING, client_ip STRING, method STRING, " +
        "url STRING, status INT, sent_bytes BIGINT, latency DOUBLE, user_agent STRING";

    private const int LongestLine = 512;

    private static readonly string[] Methods = ["GET", "GET", "GET", "GET", "GET", "GET", "POST", "POST", "PUT", "DELETE"];
    private static readonly int[] RareStatuses = [201, 204, 302, 304, 400, 401, 404, 429, 500, 503];

    private static readonly string[] Agents =
    [
        "Mozilla/5.0 (Macintosh; Intel Mac OS X 14_4) AppleWebKit/605.1.15 Version/17.4 Safari/605.1.15",
        "Mozilla/5.0 (Linux; Android 14; Pixel 8) AppleWebKit/537.36 Chrome/124.0.0.0 Mobile",
        "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:125.0) Gecko/20100101 Firefox/125.0",
        "python-requests/2.31.0",
        "Go-http-client/2.0",
    ];

    private string Address => $"10.{Client >> 16}.{(Client >> 8) & 255}.{Client & 255}";

    private string Url => $"/shop/products/{Product / 16}?tab={Product % 16}";

    private decimal Latency => Millis / 1000m;

    public static AccessLog Draw(Random random, DateTime time, int clients) => new(
        time,
        RequestId: random.NextInt64(),
        Balancer: random.Next(8),
        Client: random.Next(clients),
        Method: Methods[random.Next(Methods.Length)],
        Product: random.Next(250_000),
        Status: random.Next(4) == 0 ? RareStatuses[random.Next(RareStatuses.Length)] : 200,
        SentBytes: random.Next(65_000),
        Millis: random.Next(4000),
        Agent: Agents[random.Next(Agents.Length)]);

    public void WriteJson(IBufferWriter<byte> lines)
    {
        Utf8.TryWrite(
            lines.GetSpan(LongestLine),
            $"{{\"time\":\"{Time:s}.{Time.Millisecond:D3}Z\",\"request_id\":\"{RequestId:x16}\",\"elb\":\"lb-{Balancer}\"," +
            $"\"client_ip\":\"{Address}\",\"method\":\"{Method}\",\"url\":\"{Url}\",\"status\":{Status}," +
            $"\"sent_bytes\":{SentBytes},\"latency\":{Latency:F3},\"user_agent\":\"{Agent}\"}}\n",
            out var written);
        lines.Advance(written);
    }

    public void WriteCsv(IBufferWriter<byte> lines)
    {
        Utf8.TryWrite(
            lines.GetSpan(LongestLine),
            $"{Time:s}.{Time.Millisecond:D3}Z,{RequestId:x16},lb-{Balancer},{Address},{Method},{Url},{Status},{SentBytes}," +
            $"{Latency:F3},\"{Agent}\"\n",
            out var written);
        lines.Advance(written);
    }

    /// <summary>As a web server writes it: the combined log format, and then the latency.</summary>
    public void WriteText(IBufferWriter<byte> lines)
    {
        Utf8.TryWrite(
            lines.GetSpan(LongestLine),
            $"{Address} - - [{Time:dd/MMM/yyyy:HH:mm:ss} +0000] \"{Method} {Url} HTTP/1.1\" {Status} {SentBytes} \"-\" " +
            $"\"{Agent}\" {Latency:F3}\n",
            out var written);
        lines.Advance(written);
    }
}
