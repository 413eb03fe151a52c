using System.Text.Json;
using Flint.Catalog;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Catalog;

public sealed class CatalogTests(IndexCatalog shared) : IClassFixture<IndexCatalog>
{
    private const string Column = "properties.scan.{db}.partition.column.name";
    private const string Number = "properties.scan.{db}.partition.number";
    private const string DefaultColumn = "catalog.default.scan.partition.column.name";
    private const string DefaultSize = "catalog.default.scan.partition.size";

    private const string Fields = "'i':{'type':'integer'}, 'l':{'type':'long'}, 'd':{'type':'double'}, 't':{'type':'date'}, "
        + "'ns':{'type':'date_nanos'}, 'k':{'type':'keyword'}, 'none':{'type':'long'}";

    private static readonly string[] Documents =
    [
        """{"i":-456781,"l":9007199254740993,"d":-1.2,"t":"2015-01-01T05:15:10Z","ns":"1970-01-01T00:00:01.0009Z"}""",
        """{"i":500000,"l":9223372036854775807,"d":15.12,"t":"2015-01-03T20:00:10Z","ns":"1970-01-01T00:00:02.0001Z"}""",
        .. Enumerable.Repeat("{}", 17),
    ];

    [Theory]
    [InlineData("", "")]
    [InlineData($"{Column}=i {Number}=10", "i -456781 10 500000")]
    [InlineData($"{Column}=l {Number}=2", "l 9007199254740993 2 9223372036854775807")]
    [InlineData($"{Column}=d {DefaultSize}=100", "d -2 1 16")]
    [InlineData($"{DefaultColumn}=t {DefaultSize}=5", "t 1420089310000 4 1420315210000")]
    [InlineData($"{DefaultColumn}=t {DefaultSize}=5 {Column}=ns {Number}=3", "ns 1000 3 2001")]
    [InlineData($"{DefaultColumn}=none {Number}=2", "none 0 2 0")]
    [InlineData($"{DefaultColumn}=elsewhere {DefaultSize}=5", "")]
    public async Task A_table_has_the_partitioning_that_its_options_give(string options, string expected)
    {
        var dev = await WithOptionsAsync(options);

        var properties = (await dev.SqlAsync("SHOW TBLPROPERTIES dev.default.{db}")).Rows;

        Assert.Equal(expected, string.Join(' ', properties.Where(row => $"{row[0]}".Contains("scan.")).Select(row => row[1])));
        Assert.Equal(["[19]"], await dev.RowsAsync("SELECT count(_id) FROM dev.default.{db}"));
    }

    [Theory]
    [InlineData($"{Number}=2", "has no column")]
    [InlineData($"{Column}=i", "has no number of partitions")]
    [InlineData($"{Column}=absent {Number}=0", "needs at least 1 partition")]
    [InlineData($"{Column}=I {Number}=2", "names the column I, which the table does not have")]
    [InlineData($"{Column}=k {Number}=2", "k is string")]
    public async Task Partitioning_that_cannot_work_names_the_table_and_the_cause(string options, string cause)
    {
        var dev = await WithOptionsAsync(options);

        Assert.Matches(
            $"{dev.Flint.Database} .*{cause}", (await dev.RefusalAsync("SHOW TBLPROPERTIES dev.default.{db}")).Message);
    }

    [Theory]
    [InlineData("type = 'elasticsearch'", "base-url is missing")]
    [InlineData("type = 'hive'", "must be opensearch or elasticsearch")]
    [InlineData("type = 'opensearch', usernme = 'me'", "Did you mean username?")]
    [InlineData("type = 'opensearch', properties.scan.t.partition.size = 1", "properties.scan.TABLE.partition.number")]
    [InlineData("type = 'opensearch', properties.scan.t.partition.number = 'x'", "must be a whole number")]
    [InlineData("type = 'opensearch', catalog.include = 'a)('", "regular expressions")]
    [InlineData("type = 'opensearch', url = 'ftp://me:hunter2@a'", "such as https://search:9200")]
    public async Task A_wrong_catalog_is_refused(string options, string cause)
    {
        var refusal = await shared.RefusalAsync($"CREATE CATALOG wrong WITH ({options})");

        Assert.Contains(cause, refusal.Message);
        Assert.DoesNotContain("hunter2", refusal.Message);
    }

    [Fact]
    public async Task A_created_catalog_answers_messages_and_SQL_and_outlives_a_restart()
    {
        var dev = await shared.AfreshAsync();
        var (name, db) = (dev.Flint.Expand("c{db}"), dev.Flint.Database);
        await dev.IndexAsync("{db}-a", "'x': {'type':'long'}", ["""{"x":1}"""]);
        await dev.IndexAsync("{db}-b", "'y': {'type':'keyword'}", []);
        await dev.IndexAsync("{db}-private", "'z': {'type':'long'}", []);
        await dev.AdministerAsync(HttpMethod.Put, "{db}-a/_alias/{db}-0");
        dev.Proxy.Choose = request => IndexCatalog.Identity(request, """ "distribution": "opensearch", "number": "2.19.6" """);
        await dev.SqlAsync($$"""
            CREATE CATALOG {{name}} WITH (
              'type' = 'elasticsearch', 'base-url' = 'jdbc:elasticsearch://{{dev.Proxy.Url.Authority}}',
              'username' = 'me', 'password' = 'hunter2', 'default-database' = 'main',
              'catalog.include' = '{db}.*', 'catalog.exclude' = '.*private', 'catalog.add-proctime-column' = 'true',
              'properties.index.patterns' = '{db}-*, {db}-*, {db}-none*')
            """);
        await dev.Flint.RestartAsync();
        var flint = dev.Flint.Service;

        Assert.Equal(["default"], await flint.AskCatalogAsync(new ListDatabases(name)));
        Assert.True(await flint.AskCatalogAsync(new DatabaseExists(name, "docker-cluster")));
        Assert.False(await flint.AskCatalogAsync(new TableExists(name, "other", $"{db}-a")));
        Assert.Equal([$"{db}-0", $"{db}-a", $"{db}-b", $"{db}-*"], await flint.AskCatalogAsync(new ListTables(name, "main")));
        Assert.False(await flint.AskCatalogAsync(new TableExists(name, "default", $"{db}-private")));
        Assert.False(await flint.AskCatalogAsync(new TableExists(name, "default", $"{db}-p*")));
        Assert.False(await flint.AskCatalogAsync(new TableExists(name, "default", "..")));
        var table = await flint.AskCatalogAsync(new GetTable(name, "default", $"{db}-*"));
        Assert.Equal(["x", "y", "z", "proctime"], table.Columns.Select(column => column.Name));
        Assert.Equal(["opensearch", dev.Proxy.Url.ToString().TrimEnd('/'), $"{db}-*"], table.Properties.Values);

        Assert.Equal(4, (await dev.RowsAsync($"SHOW TABLES IN {name}")).Length);
        Assert.Equal("SCHEMA_NOT_FOUND", (await dev.RefusalAsync($"SELECT * FROM {name}.other.`{db}-a`")).Code);
        await dev.SqlAsync($"USE {name}.`docker-cluster`");
        Assert.Equal(["[1,true]"], await dev.RowsAsync("SELECT x, proctime >= now() FROM `{db}-A`"));
        Assert.Contains("""["y","string",null]""", await dev.RowsAsync("DESCRIBE `{db}-b`"));
        Assert.Equal("TABLE_OR_VIEW_NOT_FOUND", (await dev.RefusalAsync("SELECT * FROM `{db}-a,{db}-none`")).Code);
        Assert.Equal("UNSUPPORTED_FEATURE", (await dev.RefusalAsync("DROP TABLE `{db}-a`")).Code);
        await dev.SqlAsync($"DROP CATALOG {name}");
        Assert.Equal(["""["dev"]""", """["spark_catalog"]"""], await dev.RowsAsync("SHOW CATALOGS"));
    }

    [Fact]
    public async Task A_slow_cluster_holds_up_no_other_caller()
    {
        var dev = await shared.AfreshAsync();
        var release = new TaskCompletionSource();
        dev.Proxy.Choose = _ => ProxyFaults.HoldUntil(release.Task);
        var before = dev.Proxy.Requests.Count;
        List<Task> waiting =
        [
            .. Enumerable.Range(0, 20).Select(_ => dev.Flint.Service.AskCatalogAsync(new ListDatabases("dev"))),
            .. Enumerable.Range(0, 20).Select(_ => dev.Flint.RefusalAsync("SELECT * FROM dev.default.{db}")),
        ];
        await Service.TestFlint.EventuallyAsync(() => Task.Run(() => Assert.Equal(before + 40, dev.Proxy.Requests.Count)));

        await dev.SqlAsync("CREATE TABLE t (n INT) USING json LOCATION '{dir}'");

        Assert.Equal(["t"], await dev.Flint.Service.AskCatalogAsync(new ListTables("spark_catalog", dev.Flint.Database)));
        Assert.DoesNotContain(waiting, task => task.IsCompleted);
        release.SetResult();
        await Task.WhenAll(waiting);
    }

    [Fact]
    public async Task SET_makes_a_catalog_for_one_session_until_RESET()
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", "'n': {'type':'long'}", ["""{"n":1}"""]);
        await dev.SqlAsync("SET spark.sql.catalog.mine=org.apache.spark.opensearch.catalog.OpenSearchCatalog");
        await dev.SqlAsync("SET spark.sql.catalog.mine.opensearch.host=127.0.0.1");
        await dev.SqlAsync($"SET spark.sql.catalog.mine.opensearch.port={dev.Proxy.Url.Port}");
        await dev.SqlAsync("SET spark.sql.catalog.mine.opensearch.auth=basic");
        var echo = await dev.RowsAsync("SET spark.sql.catalog.mine.opensearch.auth.password=hunter2");

        Assert.Equal(["[1]"], await dev.RowsAsync("SELECT n FROM mine.default.{db}"));
        Assert.Equal("Basic ZmxpbnQ6aHVudGVyMg==", dev.Requests.First().Headers["Authorization"]);
        Assert.DoesNotContain("hunter2", string.Concat([.. echo, .. await dev.RowsAsync("SET")]));
        Assert.Equal("CATALOG_NOT_FOUND", (await dev.Flint.RefusalAsync("SELECT n FROM mine.default.{db}")).Code);
        Assert.Equal(
            "CATALOG_NOT_FOUND", (await dev.RefusalAsync("CREATE MATERIALIZED VIEW v AS SELECT n FROM mine.default.{db}")).Code);
        await dev.SqlAsync("RESET spark.sql.catalog.mine");
        Assert.Equal("CATALOG_NOT_FOUND", (await dev.RefusalAsync("SELECT n FROM mine.default.{db}")).Code);
        await dev.SqlAsync("RESET");
        Assert.Empty(await dev.RowsAsync("SET"));
    }

    [Fact]
    public async Task Stored_credentials_never_go_to_an_address_that_a_statement_names()
    {
        var store = await Service.TestStore.UrlAsync();
        await using var own = await FaultProxy.StartAsync(store);
        await using var other = await FaultProxy.StartAsync(store);
        await using var flint = await Service.TestFlint.StartAsync(options => options with
        {
            OpenSearch = options.OpenSearch with
            {
                Url = new UriBuilder(own.Url) { UserName = "me", Password = "hunter2" }.Uri,
                Headers = new Dictionary<string, string> { ["X-Key"] = "hunter2" },
            },
        });
        var said = new List<string>();
        await flint.OpenSearchAsync(HttpMethod.Put, flint.Database);
        await RunAsync($"CREATE CATALOG kept WITH (type 'opensearch', url '{own.Url}', username 'me', password 'hunter2')");
        await RunAsync(
            "CREATE TABLE kept (n INT) USING flint OPTIONS (path '{db}', net.http.auth.user 'me', net.http.auth.pass 'hunter2')");

        await RunAsync($"CREATE TABLE a (n INT) USING opensearch OPTIONS (resource '{{db}}', nodes '{other.Url}')");
        await RunAsync($"CREATE TABLE b (n INT) USING flint OPTIONS (path '{{db}}', port {other.Url.Port})");
        await RunAsync($"CREATE CATALOG c WITH (type 'opensearch', url '{other.Url}')");
        await RunAsync($"SET spark.sql.catalog.kept.opensearch.port = {other.Url.Port}");
        await RunAsync($"SET opensearch.nodes = {other.Url}");
        await RunAsync("SELECT count(*) FROM a, b, kept, c.default.{db} x, kept.default.{db} y");
        await RunAsync("DESCRIBE EXTENDED kept");

        Assert.Equal(4, other.Requests.Count(request => request.Target.StartsWith("/_search?", StringComparison.Ordinal)));
        Assert.DoesNotContain(other.Requests, request => request.Headers.Keys.Intersect(["Authorization", "X-Key"]).Any());
        Assert.DoesNotContain("hunter2", string.Concat(said));
        var request = new SqlRequest($"CREATE CATALOG d WITH (type 'opensearch', 'ca-certificate' '{flint.Folder}/ca.pem')");
        var refusal = await Assert.ThrowsAsync<FlintException>(
            () => flint.Service.ExecuteAsync(request with { AllowedRoots = [] }));
        Assert.Equal(ErrorKind.Forbidden, refusal.Kind);

        async Task RunAsync(string sql)
        {
            var result = await flint.Service.ExecuteAsync(new SqlRequest(flint.Expand(sql)) { Session = "s" });
            said.AddRange(await result.ReadRowsAsync().Select((JsonElement row) => row.GetRawText()).ToListAsync());
        }
    }

    private async Task<IndexCatalog> WithOptionsAsync(string options)
    {
        var dev = await shared.AfreshAsync();
        await dev.IndexAsync("{db}", Fields, Documents, shards: 2);
        foreach (var option in options.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(option => option.Split('=')))
        {
            await dev.SetAsync(option[0], option[1]);
        }

        return dev;
    }
}
