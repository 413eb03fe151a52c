using Microsoft.Extensions.Hosting;

namespace Flint.Tests.Service;

/// <summary>Leaves the process's signals to the test runner.</summary>
internal sealed class TestLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
