using Amazon.Runtime;
using Flint.OpenSearch;
using Flint.Tests.Service;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.OpenSearch;

public sealed class ServerlessTests : IAsyncLifetime
{
    private FaultProxy _proxy;
    private ServerlessCollection _collection;
    private TestFlint _flint;

    public async Task InitializeAsync()
    {
        _proxy = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        _collection = new ServerlessCollection(_proxy, signed: true);
        var connection = new OpenSearchOptions
        {
            Url = _proxy.Url,
            Signing = new SigV4Options { Region = "eu-west-1", Service = "aoss" },
            Refresh = RefreshPolicy.Immediate,
            CreationDelay = TimeSpan.Zero,
            VisibilityDelay = TimeSpan.Zero,
            ScanPageSize = 3,
        };
        _flint = await TestFlint.StartAsync(
            options => options with { OpenSearch = connection, DataSourceName = "serverless" },
            services => services.AddSingleton<AWSCredentials>(new SessionAWSCredentials("ASIA1", SigningTests.Secret, "token")));
    }

    public async Task DisposeAsync()
    {
        await _flint.DisposeAsync();
        await _proxy.DisposeAsync();
    }

    [Fact]
    public async Task An_index_lives_its_whole_life_with_injected_credentials_and_no_missing_api()
    {
        _flint.Write("t/1.json", Enumerable.Range(1, 20).Select(number => $$"""{"n":{{number}}}"""));
        await _flint.Service.CheckAsync([], default);
        await _flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await _flint.SqlAsync(
            """CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH (index_settings = '{"number_of_shards":3}')""");
        await _flint.SqlAsync("REFRESH MATERIALIZED VIEW v");
        await _flint.SqlAsync("REFRESH MATERIALIZED VIEW v");

        await TestFlint.EventuallyAsync(
            async () => Assert.Equal(["[20,210]"], await _flint.RowsAsync("SELECT count(*), sum(n) FROM v")));
        await _flint.SqlAsync("DROP MATERIALIZED VIEW v");
        await _flint.SqlAsync("VACUUM MATERIALIZED VIEW v");
        Assert.Empty(await _flint.PhysicalIndexesAsync("v"));
        Assert.Empty(_collection.Refused);
    }

    [Fact]
    public async Task A_collection_that_takes_no_ids_fails_the_refresh_instead_of_rejecting_every_row()
    {
        _flint.Write("t/1.json", """{"n":1}""");
        await _flint.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}/t'");
        await _flint.SqlAsync("CREATE MATERIALIZED VIEW v AS SELECT n FROM t");
        _proxy.FailNext(ProxyFaults.Status(200, """
            {"errors":true,"items":[{"index":{"status":400,"error":{"type":"illegal_argument_exception",
            "reason":"Document ID is not supported in create/index operation request"}}}]}
            """));

        Assert.Contains("use a search collection", (await _flint.RefusalAsync("REFRESH MATERIALIZED VIEW v")).Message);
    }
}
