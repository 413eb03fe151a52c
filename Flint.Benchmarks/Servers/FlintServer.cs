using System.Diagnostics;
using System.Net.Http.Json;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Flint.Benchmarks.Measuring;

namespace Flint.Benchmarks.Servers;

/// <summary>A process of <c>flint run</c> or <c>flint store</c>.</summary>
internal sealed partial class FlintServer(Process process, Uri url) : IAsyncDisposable
{
    private static readonly HttpClient Http =
        new(new SocketsHttpHandler { UseProxy = false }) { Timeout = TimeSpan.FromHours(1) };

    public Uri Url => url;

    public TimeSpan ProcessorTime => Current.TotalProcessorTime;

    public long ResidentBytes => Current.WorkingSet64;

    public long PeakResidentBytes => Current.PeakWorkingSet64;

    private Process Current
    {
        get
        {
            process.Refresh();
            return process;
        }
    }

    /// <summary>Returns once the service is ready.</summary>
    public static async Task<FlintServer> RunAsync(FlintExecutable flint, string dataFolder, IEnumerable<string> settings)
    {
        var overrides = settings.Prepend("flint.http.port=0").SelectMany(setting => new[] { "--set", setting });
        var service = await StartAsync(flint, ["run", "--data-dir", dataFolder, .. overrides]);
        using var readiness = await Http.GetAsync(new Uri(service.Url, "readyz"));
        if (!readiness.IsSuccessStatusCode)
        {
            await service.DisposeAsync();
            throw new BenchmarkException($"flint says that it is ready, but /readyz answers {readiness.StatusCode}.");
        }

        return service;
    }

    public static async Task<FlintServer> StartAsync(FlintExecutable flint, string[] arguments)
    {
        var process = flint.Start(arguments);
        process.BeginOutputReadLine();
        var log = new StringBuilder();
        while (await process.StandardError.ReadLineAsync() is { } line)
        {
            if (ReadyLine().Match(line) is { Success: true } ready)
            {
                _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null);
                return new(process, new Uri(ready.Groups[1].Value));
            }

            log.AppendLine(line);
        }

        process.Dispose();
        throw new BenchmarkException($"flint {arguments[0]} ended before it was ready: {log}");
    }

    /// <returns>The rows.</returns>
    public async Task<JsonElement> SqlAsync(string sql, string? database)
    {
        using var reply = await Http.PostAsJsonAsync(new Uri(url, "v1/sql"), new { sql, database });
        var body = await reply.Content.ReadAsStringAsync();
        return reply.IsSuccessStatusCode
            ? JsonElement.Parse(body).GetProperty("rows")
            : throw new BenchmarkException($"The service refused {sql}: {body}");
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
    }

    [GeneratedRegex(@"Ready at (http://[\w.:]+)")]
    private static partial Regex ReadyLine();
}
