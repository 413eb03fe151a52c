using Flint.LocalStore;

namespace Flint.Tests.OpenSearch;

/// <summary>The embedded store, or the real server that <c>FLINT_TEST_OPENSEARCH_URL</c> names.</summary>
public sealed class SearchServer : IAsyncLifetime
{
    private readonly string _directory = Directory.CreateTempSubdirectory("flint-store-").FullName;
    private LocalStoreServer? _store;

    public Uri Url { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        var real = Environment.GetEnvironmentVariable("FLINT_TEST_OPENSEARCH_URL");
        _store = string.IsNullOrEmpty(real) ? await LocalStoreServer.StartAsync(_directory, 0, CancellationToken.None) : null;
        Url = _store?.Url ?? new Uri(real!);
    }

    public async Task DisposeAsync()
    {
        if (_store is not null)
        {
            await _store.DisposeAsync();
        }

        Directory.Delete(_directory, recursive: true);
    }
}
