using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Flint.Tests.Sources;

/// <summary>Stands in, on a free loopback port, for a service of which no real server can be installed.</summary>
internal sealed class FakeWebService(WebApplication application) : IAsyncDisposable
{
    public Uri Url => new(application.Urls.Single());

    public static async Task<FakeWebService> StartAsync(Func<HttpRequest, Task<IResult>> answer)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        var application = builder.Build();
        application.Run(async context => await (await answer(context.Request)).ExecuteAsync(context));
        await application.StartAsync();
        return new(application);
    }

    public ValueTask DisposeAsync() => application.DisposeAsync();
}
