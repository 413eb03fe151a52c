using System.Net;
using System.Net.Sockets;
using Flint.Host.Hosting;
using Flint.Sql.Errors;
using Flint.Streams;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Flint.Host.Http;

/// <summary>
/// Listens for the API. It starts before the service, so that probes are answered and a taken port changes nothing.
/// </summary>
internal sealed class ApiServer : IAsyncDisposable
{
    // How long statements under way may finish once the service is told to stop.
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource<FlintService> _service = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource<Monitors> _monitors = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _configured = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly CancellationTokenSource _stopping = new();
    private readonly WebApplication _application;

    private ApiServer(HttpOptions options, IPEndPoint endpoint, TerminalLog log)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddTerminalHosting(log);
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = options.MaxRequestBytes;
            kestrel.Listen(endpoint);
        });
        _application = builder.Build();
        var apiLog = log.CreateLogger(typeof(HttpApi).FullName!);
        var api = new HttpApi(_service.Task, _monitors.Task, _configured.Task, options, apiLog, _stopping.Token);
        _application.Run(api.HandleAsync);
    }

    public string Url => _application.Urls.First();

    public static async Task<ApiServer> StartAsync(HttpOptions options, TerminalLog log, CancellationToken ct)
    {
        var endpoint = new IPEndPoint(options.Address, options.Port ?? HttpOptions.DefaultPort);
        var server = new ApiServer(options, endpoint, log);
        try
        {
            await server._application.StartAsync(ct);
            return server;
        }
        catch (Exception fault) when (fault is IOException or SocketException)
        {
            await server._application.DisposeAsync();
            throw new FlintException(ErrorKind.Conflict, "PORT_UNAVAILABLE",
                $"Cannot listen on {endpoint}: {fault.GetBaseException().Message}. Choose another with --set flint.http.port=N.",
                fault);
        }
    }

    /// <summary>Until this is called, only the probes are answered.</summary>
    public void Attach(FlintService service, Monitors monitors)
    {
        _service.SetResult(service);
        _monitors.SetResult(monitors);
    }

    /// <summary>Until this is called, the service is not ready and statements wait.</summary>
    public void AcceptStatements() => _configured.SetResult();

    /// <summary>Takes no more requests, and cancels those that do not finish soon.</summary>
    public async Task DrainAsync()
    {
        _stopping.CancelAfter(_configured.Task.IsCompleted ? DrainTime : TimeSpan.Zero);
        using var patience = new CancellationTokenSource(2 * DrainTime);
        await _application.StopAsync(patience.Token);
    }

    public async ValueTask DisposeAsync()
    {
        await DrainAsync();
        await _application.DisposeAsync();
        _stopping.Dispose();
    }
}
