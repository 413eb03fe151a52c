using System.Text.Json;
using System.Text.RegularExpressions;
using Flint.Host.Configuration;
using Flint.Host.Configuration.Compatibility;
using Flint.Host.Configuration.Hocon;
using Flint.Sql.Errors;
using Flint.Sql.Parsing;
using Flint.Sql.Syntax;
using FsCheck;
using FsCheck.Xunit;

namespace Flint.Tests.Hosting;

public sealed class ConfigurationTests : IDisposable
{
    private readonly Workspace _workspace = new();

    public void Dispose() => _workspace.Dispose();

    [Theory]
    [InlineData("a { b = 1, c : two words } // note\n# more\na.b = 3", "a.c=two words; a.b=3")]
    [InlineData("{ \"a\": { \"b\": [1, \"x,y\",\n], \"c\": \"\\u00e9\\n\" } }", "a.b=[1|x,y]; a.c=é\n")]
    [InlineData("a = \"\"\"say \"hi\\\"\"\"\"\r\nb\r\n{ c = 1 }", "a=say \"hi\\\"; b.c=1")]
    [InlineData("a = ${b}/x\nb = ${c}\nc = 1\nc = 2", "a=2/x; b=2; c=2")]
    [InlineData("a = 1\na = ${?UNSET}\nb = 1\nb = ${?HOME}", "a=1; b=/home/me")]
    [InlineData("a = [1]\na += 2\na = ${a} [3]\nb += 1", "a=[1|2|3]; b=[1]")]
    [InlineData("base { x = 1, y = 2 }\na = ${base} { y = 3 }\nbase.z = 4", "base.x=1; base.y=2; a.x=1; a.z=4; a.y=3; base.z=4")]
    [InlineData("a { b = 1 }\na = null\nc = \"null\"", "c=null")]
    [InlineData("a = 1\na.b = 2", "a=1; a.b=2")]
    public void Hocon_is_read(string text, string expected)
    {
        var settings = HoconResolver.Resolve(HoconParser.Parse("f", text), name => name == "HOME" ? "/home/me" : null);

        var values = settings.Where(setting => !setting.IsEmptySection)
            .Select(setting => $"{setting.Key}={setting.Text ?? $"[{string.Join('|', setting.Items!)}]"}");
        Assert.Equal(expected, string.Join("; ", values));
    }

    [Theory]
    [InlineData("flint {\n  http {\n}", "line 1, column 7: This '{' is never closed.")]
    [InlineData("flint {}\n}", "line 2, column 1: This '}' closes nothing.")]
    [InlineData("flint.opensearch.url = http://search", "line 1, column 28: A value with ':' needs double quotes")]
    [InlineData("a = \"open\nb = 1", "line 1, column 5: This quote is not closed")]
    [InlineData("a = \"\\d\"", "line 1, column 6: This backslash starts no escape.")]
    [InlineData("a = [1, 2", "line 1, column 5: This '[' is never closed.")]
    [InlineData("flint.http.port 80", "line 1, column 17: Expected '=' or '{' after 'port', but found '8'.")]
    [InlineData("flint.data-dir =\nflint.http.port = 1", "line 1, column 17: Expected a value for 'data-dir'")]
    [InlineData("a = ${MISSING}", "line 1, column 5: 'MISSING' has no value")]
    [InlineData("a = x${?b}\nb = ${a}", "is defined in terms of itself.")]
    [InlineData("include \"flint.conf\"", "line 1, column 1: 'flint.conf' includes itself.")]
    [InlineData("include \"gone.conf\"", "gone.conf': there is no such file.")]
    [InlineData("flint {\n  http.prot = 1\n}", "2, column 3: Unknown key 'flint.http.prot'. Did you mean 'flint.http.port'?")]
    [InlineData("opensearch.url = \"http://a\"", "Did you mean 'flint.opensearch.url'?")]
    [InlineData("flint.opensearch = x", "'flint.opensearch' is a section and takes no value.")]
    [InlineData("spark.datasource.flint.hots = a", "Did you mean 'spark.datasource.flint.host'?")]
    [InlineData("flint.tables.t { format = json, locaton = x }", "Did you mean 'flint.tables.t.location'?")]
    [InlineData("flint.http.port = 99999", "line 1, column 19: flint.http.port must be a whole number from 0 to 65535")]
    [InlineData("flint.http.query-timeout = soon", "must be a duration")]
    [InlineData("flint.opensearch.request-timeout = 0", "must be from 1ms")]
    [InlineData("flint.memory-limit = 5", "must be at least")]
    [InlineData("flint.opensearch.url = \"search:9200\"", "must be an address that begins with http://")]
    [InlineData("flint.opensearch.password = x", "is set without a user")]
    [InlineData("flint.opensearch.ca-certificate = flint.conf", "flint.conf' holds no certificate")]
    [InlineData("flint.opensearch.headers.X-Team = \"a\\nb: c\"", "column 36: flint.opensearch.headers.X-Team is wrong.")]
    [InlineData("flint.http.host = 0.0.0.0", "needs a token")]
    [InlineData("flint.http.token = \"\"", "flint.http.token is empty")]
    [InlineData("flint.jobs.a {}", "line 1, column 1: flint.jobs.a needs 'kind'")]
    [InlineData("flint.jobs.a.kind = view", "must be one of materialized-view, covering-index, skipping-index")]
    [InlineData("flint.jobs.a.kind = covering-index", "needs 'columns'")]
    [InlineData("spark.datasource.flint.write.batch_bytes = big", "spark.datasource.flint.write.batch_bytes must be a size")]
    public void A_mistake_is_reported_with_its_place_and_cause(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<ConfigurationException>(() => Load(text)).Message);

    [Fact]
    public void All_mistakes_are_reported_at_once()
    {
        var mistakes = Assert.Throws<ConfigurationException>(() => Load("flint { http.port = x, memory-limit = y, bogus = 1 }"));

        Assert.Equal(3, mistakes.Message.Split('\n').Length);
    }

    [Property(Replay = "1,3", MaxTest = 500)]
    public void Any_text_is_read_or_refused_cleanly(NonNegativeInt[] picks)
    {
        string[] pieces =
        [
            "flint", ".", "jobs", "tables", "a", "=", "+=", "{", "}", "[", "]", "${", "?", "\"", "\n", " ", ",", "\\", "null",
            "flint.jobs.a.options.b", "flint.opensearch.headers", "a=1\n", "flint.scripts=",
        ];

        var fault = Record.Exception(() => Load(string.Concat(picks.Select(pick => pieces[pick.Get % pieces.Length]))));

        Assert.True(fault is null or ConfigurationException, fault?.ToString());
    }

    [Fact]
    public void An_override_wins_and_is_taken_literally()
    {
        var configuration = Load(
            "flint.opensearch { url = \"http://a\", username = me }",
            "flint.opensearch.url=https://b:9200/es",
            "flint.opensearch.password=${x} #=\"",
            "flint.files.allowed-roots=[\"/a,b\"]");

        Assert.Equal("https://b:9200/es", configuration.Service.OpenSearch.Address);
        Assert.Equal("${x} #=\"", configuration.Service.OpenSearch.Password);
        Assert.Equal(["/a,b"], configuration.Http.AllowedRoots);
    }

    [Fact]
    public void Tables_and_jobs_become_statements_in_which_text_stays_text()
    {
        var statements = Load("""
            flint.tables."web.my-logs" { format = csv, location = "it's\\here", options { sep = "'", a.b = 1 } }
            flint.jobs.v {
              kind = materialized-view
              query = "SELECT 1 AS n -- one"
              options { auto_refresh = true, index_settings { number_of_shards = 2, codec = "7" } }
            }
            flint.jobs.c { kind = covering-index, table = web.my-logs, columns = ["@timestamp", a.b], where = "n > 1;" }
            """).Declarations.All.Select(declaration => SqlParser.ParseStatement(declaration.Sql)).ToList();

        var table = Assert.IsType<CreateTable>(statements[0]);
        Assert.Equal(["web", "my-logs"], table.Name.Parts);
        Assert.Equal(Path.Combine(_workspace.Root, "it's\\here"), table.Location);
        Assert.Equal([("sep", "'"), ("a.b", "1")], table.Options.Select(option => (option.Key, option.Value)));
        var view = Assert.IsType<CreateMaterializedView>(statements[1]);
        Assert.Equal(["true", """{"number_of_shards":2,"codec":"7"}"""], view.Options.Select(option => option.Value));
        var covering = Assert.IsType<CreateCoveringIndex>(statements[2]);
        Assert.Equal([1, 2], covering.Columns.Select(column => column.Parts.Count));
        Assert.Equal("n > 1", covering.Filter!.Text);
    }

    [Theory]
    [InlineData("flint.jobs.v {\n  kind = materialized-view\n  query = \"\"\"SELECT 1\n    FROM t WHERE )\"\"\"\n}", 4, 18)]
    [InlineData("flint.jobs.v { kind = materialized-view, query = \"SELECT )\" }", 1, 58)]
    [InlineData("\n\nflint.tables.t { format = json, schema = \"a INT, b WRONG\" }", 3, 52)]
    public void A_mistake_in_configured_SQL_is_placed_in_the_file(string text, int line, int column)
    {
        var declarations = Load(text).Declarations;
        var (origin, sql) = declarations.All[0];
        var mistake = Assert.Throws<SqlException>(() => SqlParser.ParseStatement(sql));

        var explained = declarations.Explain(
            new FlintException(mistake.Kind, mistake.Code, $"{origin}: {mistake.Message}", mistake));

        Assert.Contains($"flint.conf, line {line}, column {column}: flint.", explained.Message);
    }

    [Theory]
    [InlineData("spark.datasource.flint { host = a, scheme = https, port = -1 }", "https://a")]
    [InlineData("\"spark.datasource.flint.host\" = a", "http://a:9200")]
    [InlineData("opensearch { nodes = \"https://a:444\", nodes.path.prefix = /es, port = 1 }", "https://a:444/es")]
    [InlineData("spark.opensearch { nodes = \"a,b\", net.ssl = true, port = 1 }", "https://a:1")]
    public void The_keys_of_other_systems_give_the_address(string text, string address) =>
        Assert.Equal(address, Load(text).Service.OpenSearch.Address);

    [Fact]
    public void The_keys_of_other_systems_act_or_warn()
    {
        var configuration = Load("""
            spark.datasource.flint { auth = basic, auth.password = p, socket_timeout_millis = 1500 }
            spark.datasource.flint.retry { http_status_codes = "429,502", bulk.initial_backoff = 4 }
            spark.sql.catalog.glue = org.opensearch.sql.FlintDelegatingSessionCatalog
            opensearch { batch.write.retry.count = -1, net.http.header.X-Team = ops }
            spark.flint.monitor.maxErrorCount = 5
            spark.executor.memory = 4g
            """);

        var search = configuration.Service.OpenSearch;
        Assert.Equal(("flint", "p", "ops"), (search.Username, search.Password, search.Headers["X-Team"]));
        Assert.Equal((1.5, 4), (search.RequestTimeout.TotalSeconds, search.Retry.BulkInitialBackoff.TotalSeconds));
        Assert.Equal([429, 502], search.Retry.StatusCodes);
        Assert.Equal(int.MaxValue, search.Retry.BulkMaxRetries);
        Assert.Equal(["glue"], configuration.Service.FileCatalogs);
        Assert.Collection(
            configuration.Warnings,
            warning => Assert.Contains("line 5, column 1: spark.flint.monitor.maxErrorCount has no effect: a job", warning),
            warning => Assert.Contains("spark.executor.memory has no effect: it configures Spark", warning));
    }

    [Fact]
    public void Every_compatible_key_leads_to_a_real_one_and_is_in_the_docs()
    {
        var docs = File.ReadAllText(Path.Combine(Workspace.Examples, "configuration.md"));
        var keys = CompatibleKeys.Renamed.Select(entry => entry.Key)
            .Concat(ConnectionKeys.All)
            .Concat(IgnoredKeys.All.SelectMany(group => group.Keys));

        Assert.Empty(CompatibleKeys.Renamed.Select(entry => "flint." + entry.Ours).Except(KnownKeys()));
        Assert.All(
            keys, key => Assert.Contains($"`{Regex.Replace(key, @"^(spark\.(datasource\.)?flint|opensearch)\.", "")}`", docs));
    }

    [Fact]
    public void The_reference_shows_every_key_and_its_true_default()
    {
        var reference = File.ReadAllText(Path.Combine(Workspace.Examples, "reference.conf"));
        var withExamples = Regex.Replace(reference, @"(?m)^( *)// ", "$1");
        var shown = HoconParser.Parse("reference.conf", withExamples).Select(assignment => string.Join('.', assignment.Path));
        var (defaults, loaded) = (Load(""), Load(reference));

        Assert.Empty(KnownKeys().Where(key => !key.EndsWith(".NAME", StringComparison.Ordinal)).Except(shown));
        var withoutFiles = $"{withExamples}\nflint.opensearch {{ client-certificate = null, client-key = null }}";
        var examples = Load(withoutFiles, "flint.opensearch.verify-certificate=false").Declarations.All;
        Assert.All(examples, declaration => Assert.NotNull(SqlParser.ParseStatement(declaration.Sql)));
        Assert.Equal(JsonSerializer.Serialize(defaults.Service), JsonSerializer.Serialize(loaded.Service));
        Assert.Equal(defaults.Http, loaded.Http with { Port = null, AllowedHosts = [], AllowedRoots = [] });
    }

    [Fact]
    public void Only_its_own_key_sets_a_fixed_ceiling_on_bytes()
    {
        long CeilingWith(string key) =>
            Load($"flint.opensearch.rate-limit.{key} = 1mb").Service.OpenSearch.RateLimit.BytesPerSecond;

        Assert.Equal((0, 1 << 20), (CeilingWith("max"), CeilingWith("bytes-per-second")));
    }

    private static IReadOnlyCollection<string> KnownKeys()
    {
        var reader = new SettingsReader();
        HostConfiguration.Read(reader, _ => null);
        return reader.KnownKeys;
    }

    private HostConfiguration Load(string text, params string[] overrides) =>
        HostConfiguration.Load(_workspace.Write("flint.conf", text), overrides, _ => null);
}
