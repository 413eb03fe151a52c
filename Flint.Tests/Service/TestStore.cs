using Flint.LocalStore;

namespace Flint.Tests.Service;

/// <summary>The OpenSearch that service tests share: the embedded store, or the server in FLINT_TEST_OPENSEARCH_URL.</summary>
internal static class TestStore
{
    private static readonly string RealUrl = Environment.GetEnvironmentVariable("FLINT_TEST_OPENSEARCH_URL");

    private static readonly Lazy<Task<Uri>> Started = new(async () =>
    {
        if (IsReal)
        {
            return new Uri(RealUrl);
        }

        var folder = Directory.CreateTempSubdirectory("flint-store-").FullName;
        var server = await LocalStoreServer.StartAsync(folder, 0, CancellationToken.None);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(folder, recursive: true);
        return server.Url;
    });

    public static bool IsReal => !string.IsNullOrEmpty(RealUrl);

    public static Task<Uri> UrlAsync() => Started.Value;
}
