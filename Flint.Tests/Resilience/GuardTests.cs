using Amazon.Runtime;
using Flint.OpenSearch;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Tables;
using Flint.OpenSearch.Tables.Options;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Streams.Sources;
using Flint.Streams.Sources.Kafka;
using Flint.Tests.OpenSearch;
using Flint.Tests.Service;
using Flint.Tests.Sources;
using Microsoft.Extensions.DependencyInjection;

namespace Flint.Tests.Resilience;

/// <summary>What a caller of the API can reach: the folder <c>open</c>, and none of the service's credentials.</summary>
public sealed class GuardTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    private const string Secret = "stored-secret";

    [Theory]
    [InlineData("t/more.json", "private/a.json")]
    [InlineData("t/deeper", "private")]
    [InlineData("t", "private")]
    public async Task A_link_made_after_its_table_leads_nowhere_outside(string link, string target)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("private/a.json", """{"n": 42}""");
        await RemoteAsync(
            flint, "CREATE TABLE t (n INT) USING json OPTIONS (recursiveFileLookup 'true') LOCATION '{dir}/open/t'");
        await RemoteAsync(flint, "CREATE MATERIALIZED VIEW v AS SELECT n FROM t");
        Link(flint, $"open/{link}", target);

        await AssertForbiddenAsync(flint, "SELECT * FROM t");
        await AssertForbiddenAsync(flint, "REFRESH MATERIALIZED VIEW v");
        await AssertForbiddenAsync(flint, "INSERT OVERWRITE t VALUES (1)");
        Assert.Equal(["a.json"], Directory.GetFiles(Path.Combine(flint.Folder, "private")).Select(Path.GetFileName));
    }

    [Fact]
    public async Task A_link_made_in_place_of_a_checkpoint_leads_nowhere_outside()
    {
        await using var flint = await TestFlint.StartAsync();
        flint.Options = flint.Options with { AllowedRoots = [Path.Combine(flint.Folder, "open")] };
        await flint.RestartAsync();
        flint.Write("open/t/a.json", """{"n": 1}""");
        var outside = Directory.CreateDirectory(Path.Combine(flint.Folder, "private"));
        await RemoteAsync(flint, "CREATE TABLE t (n INT) USING json LOCATION '{dir}/open/t'");
        await RemoteAsync(flint, """
            CREATE MATERIALIZED VIEW v AS SELECT count(*) AS n FROM t
            WITH (incremental_refresh = true, output_mode = 'complete', checkpoint_location = '{dir}/open/checkpoint')
            """);
        Directory.Delete(Path.Combine(flint.Folder, "open/checkpoint"));
        Link(flint, "open/checkpoint", "private");

        await AssertForbiddenAsync(flint, "REFRESH MATERIALIZED VIEW v");
        Assert.Empty(outside.GetFileSystemInfos());
    }

    [Fact]
    public async Task Links_within_the_roots_are_followed_and_the_operators_tables_are_not_confined()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("open/other/a.json", """{"n": 1}""");
        flint.Write("private/a.json", """{"n": 2}""");
        Link(flint, "open/t/a.json", "open/other/a.json");
        Link(flint, "open/own/a.json", "private/a.json");
        await RemoteAsync(flint, "CREATE TABLE t USING json LOCATION '{dir}/open/t'");
        await flint.SqlAsync("CREATE TABLE own USING json LOCATION '{dir}/open/own'");

        Assert.Equal(["[1]", "[2]"], await RemoteAsync(flint, "SELECT n FROM t UNION ALL SELECT n FROM own ORDER BY n"));
        await AssertForbiddenAsync(flint, "CREATE TABLE inferred USING json LOCATION '{dir}/open/own'");
    }

    [Theory]
    [InlineData("CREATE MATERIALIZED VIEW w AS SELECT n FROM t WITH (auto_refresh = true, checkpoint_location = '{out}')")]
    [InlineData("CREATE SKIPPING INDEX ON t (n MIN_MAX) WITH (auto_refresh = true, checkpoint_location = 'file://{out}')")]
    [InlineData("ALTER MATERIALIZED VIEW v WITH (checkpoint_location = '{out}')")]
    [InlineData("CREATE TABLE copy USING json LOCATION '{out}' AS SELECT 1 AS n")]
    [InlineData("CREATE TEMPORARY VIEW peek USING json OPTIONS (path '{out}')")]
    [InlineData("CREATE TABLE k USING kafka OPTIONS (kafka.sasl.oauthbearer.assertion.file '{out}')")]
    public async Task Every_path_in_a_statement_is_confined(string sql)
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("private/a.json", "{}");
        Link(flint, "open/link", "private");
        await RemoteAsync(flint, "CREATE TABLE t (n INT) USING json LOCATION '{dir}/open/t'");
        await RemoteAsync(flint, "CREATE MATERIALIZED VIEW v AS SELECT n FROM t WITH (incremental_refresh = true)");

        foreach (var outside in (string[])["private/new", "open/../private/new", "open/link/new", "opened"])
        {
            await AssertForbiddenAsync(flint, sql.Replace("{out}", $"{flint.Folder}/{outside}"));
        }
    }

    [Theory]
    [InlineData("CREATE TABLE o USING opensearch OPTIONS (url '{url}'{more})")]
    [InlineData("CREATE CATALOG c WITH (type = 'opensearch', url = '{url}'{more})")]
    [InlineData("SET spark.datasource.flint.url = {url}; CREATE TABLE o USING flint; SET spark.datasource.flint.auth = sigv4; "
        + "CREATE TABLE o USING flint")]
    public async Task A_server_that_a_statement_names_sees_neither_the_password_nor_the_aws_identity(string script)
    {
        await using var named = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        named.Choose = _ => ProxyFaults.Status(401);
        await using var flint = await TestFlint.StartAsync(
            options => options with { OpenSearch = options.OpenSearch with { Username = "flint", Password = Secret } },
            services => services.AddSingleton<AWSCredentials>(new SessionAWSCredentials("id", "key", Secret)));
        var separator = script.Contains("CATALOG") ? " = " : " ";
        var signing = $", auth{separator}'sigv4', region{separator}'eu-west-1'";

        var refusals = new List<string>();
        foreach (var sql in $"{script.Replace("{more}", "")}; {script.Replace("{more}", signing)}".Split("; "))
        {
            refusals.Add((await Record.ExceptionAsync(() => RemoteAsync(flint, sql.Replace("{url}", $"{named.Url}"))))?.Message);
        }

        Assert.Contains("signed with the service's credentials", refusals[^1]);
        Assert.NotEmpty(named.Requests);
        Assert.All(named.Requests, request => Assert.DoesNotContain(
            request.Headers.Keys,
            header => header is "Authorization" || header.StartsWith("x-amz", StringComparison.OrdinalIgnoreCase)));
    }

    [Theory]
    [InlineData("kafka.sasl.password", "kafka.bootstrap.servers")]
    [InlineData("kafka.sasl.password", "KAFKA.metadata.broker.list")]
    [InlineData("schema.registry.basic.auth.user.info", "schema.registry.url")]
    public async Task An_index_cannot_take_the_credentials_of_a_kafka_table_to_another_address(string credential, string address)
    {
        using var kafka = new KafkaBroker();
        await using var named = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        var flint = await shared.InNewDatabaseAsync();
        await flint.SqlAsync($"""
            CREATE TABLE k (n INT) USING kafka
            OPTIONS (kafka.bootstrap.servers '{kafka.Servers}', subscribe 'logs', {credential} 'flint:{Secret}')
            """);

        var refusal = await Assert.ThrowsAnyAsync<FlintException>(() => RemoteAsync(flint, $$$"""
            CREATE MATERIALIZED VIEW v AS SELECT n FROM k
            WITH (auto_refresh = true, extra_options = '{"k": {"{{{address}}}": "{{{named.Url.Authority}}}"}}')
            """));

        Assert.Contains("credentials elsewhere", refusal.Message);
    }

    [Theory]
    [InlineData("sasl.oauthbearer.metadata.authentication.type=azure_imds")]
    [InlineData("security.protocol=SASL_SSL")]
    [InlineData("security.protocol= sasl_plaintext", "sasl.mechanism= GSSAPI")]
    [InlineData("security.protocol=sasl_ssl", "sasl.mechanism=PLAIN", "sasl.mechanisms=GSSAPI")]
    public void A_statement_cannot_have_a_client_log_in_as_the_machine(params string[] settings)
    {
        var refusal = Assert.Throws<FlintException>(() => KafkaCredentials.RefuseMachineIdentity(KafkaOptions(settings)));

        Assert.Contains("logs in as the service's machine", refusal.Message);
        Assert.Throws<FlintException>(
            () => KafkaCredentials.RefuseRedirection(KafkaOptions(), KafkaOptions(settings), isRemote: true));
    }

    [Fact]
    public void An_index_may_use_Kerberos_only_with_the_brokers_that_the_operator_named()
    {
        static Exception RefusalOf(string brokers) => Record.Exception(() => KafkaCredentials.RefuseRedirection(
            KafkaOptions("bootstrap.servers=own"),
            KafkaOptions($"bootstrap.servers={brokers}", "security.protocol=sasl_ssl"),
            isRemote: false));

        Assert.Null(RefusalOf("own"));
        Assert.Contains("Kerberos", RefusalOf("other").Message);
    }

    [Fact]
    public async Task A_key_file_cannot_leave_the_working_directory_behind_a_space()
    {
        var flint = await shared.InNewDatabaseAsync();
        var request = new SqlRequest("CREATE TABLE k USING kafka OPTIONS (kafka.ssl.key.location ' /elsewhere/key')")
        {
            Database = flint.Database,
            AllowedRoots = [Environment.CurrentDirectory],
        };

        var refusal = await Assert.ThrowsAnyAsync<FlintException>(() => flint.Service.ExecuteAsync(request));

        Assert.Equal("LOCATION_NOT_ALLOWED", refusal.Code);
    }

    [Fact]
    public async Task A_key_file_cannot_leave_the_roots_through_the_parent_of_a_link()
    {
        var flint = await shared.InNewDatabaseAsync();
        flint.Write("private/a.json", "{}");
        Link(flint, "open/link", "private");

        await AssertForbiddenAsync(flint, "CREATE TABLE k USING kafka OPTIONS (kafka.ssl.key.location '{dir}/open/link/../key')");
    }

    [Fact]
    public async Task A_client_that_was_opened_for_a_local_statement_is_not_lent_to_a_remote_one()
    {
        await using var named = await FaultProxy.StartAsync(await TestStore.UrlAsync());
        using var service = new OpenSearchClient(new OpenSearchOptions { Url = await TestStore.UrlAsync() });
        using var clusters = new Clusters(service, new BasicAWSCredentials("id", "key"));
        var signed = new Dictionary<string, string> { ["url"] = $"{named.Url}", ["auth"] = "sigv4", ["region"] = "eu-west-1" };

        clusters.ClientFor(TableOptions.None.With(signed));

        Assert.Throws<FlintException>(() => clusters.ClientFor(TableOptions.None.With(signed, isRemote: true)));
    }

    [Fact]
    public async Task A_table_with_connection_options_of_its_own_stays_under_the_lease_and_the_ceilings()
    {
        using var service = new OpenSearchClient(new OpenSearchOptions { Url = await TestStore.UrlAsync() })
        {
            BeforeChange = _ => throw new InvalidOperationException("The lease has run out."),
        };
        using var clusters = new Clusters(service);

        var own = clusters.ClientFor(TableOptions.None.With(new Dictionary<string, string> { ["write.batch_size"] = "7" }));

        Assert.NotSame(service, own);
        Assert.Same(service.Lanes, own.Lanes);
        await Assert.ThrowsAsync<InvalidOperationException>(() => own.SendAsync(HttpMethod.Delete, "/absent", default));
    }

    private static OptionReader KafkaOptions(params string[] settings) =>
        new(settings.Select(setting => setting.Split('=')).ToDictionary(pair => $"kafka.{pair[0]}", pair => pair[1]));

    private static async Task<string[]> RemoteAsync(TestFlint flint, string sql)
    {
        var result = await flint.Service.ExecuteAsync(new SqlRequest(flint.Expand(sql))
        {
            Database = flint.Database,
            Session = flint.Database,
            AllowedRoots = [Path.Combine(flint.Folder, "open")],
        });
        return await result.ReadRowsAsync().Select(row => row.GetRawText()).ToArrayAsync();
    }

    private static async Task AssertForbiddenAsync(TestFlint flint, string sql) =>
        Assert.Equal("LOCATION_NOT_ALLOWED", (await Assert.ThrowsAnyAsync<FlintException>(() => RemoteAsync(flint, sql))).Code);

    private static void Link(TestFlint flint, string link, string target)
    {
        var path = Path.Combine(flint.Folder, link);
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.CreateSymbolicLink(path, Path.Combine(flint.Folder, target));
    }
}
