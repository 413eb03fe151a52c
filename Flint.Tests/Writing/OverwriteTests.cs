using Flint.Sql.Errors;
using Flint.Tests.OpenSearch;

namespace Flint.Tests.Writing;

public sealed class OverwriteTests(ProxiedService shared) : WritingTest(shared)
{
    private const string Overwrite = "INSERT OVERWRITE t VALUES ('2'), ('3'), ('4'), ('5')";

    private static readonly string[] Old = ["{'n':'1'}"];
    private static readonly string[] New = ["{'n':'2'}", "{'n':'3'}", "{'n':'4'}", "{'n':'5'}"];

    [Fact]
    public async Task Readers_see_the_old_rows_or_the_new_ones_at_every_step()
    {
        await AdminAsync("PUT", "_index_template/{db}", "{'index_patterns':['{db}*'],'template':{'aliases':{'{db}_all':{}}}}");
        await PrepareAsync();
        List<string> seen = [];
        Proxy.Choose = _ => async (request, forward) =>
        {
            var reply = await forward(request);
            await AdminAsync("POST", "{db}*/_refresh?expand_wildcards=all");
            string[] views = [string.Concat(await FindAsync()), string.Concat(await FindAsync("{db}_all"))];
            lock (seen)
            {
                seen.AddRange(views);
            }

            return reply;
        };

        await Flint.SqlAsync(Overwrite);

        Assert.Equal([string.Concat(Old), string.Concat(New)], seen.Distinct());
    }

    [Fact]
    public async Task Mappings_settings_and_aliases_outlive_every_overwrite()
    {
        await PrepareAsync();
        await CreateTableAsync("n STRING", "resource.write '{db}_other'", name: "other");

        await Flint.SqlAsync("INSERT OVERWRITE t SELECT '9' WHERE false");
        Assert.Empty(await FindAsync());
        await Flint.SqlAsync(Overwrite.Replace(" t ", " other "));

        var index = Assert.Single((await AdminAsync("GET", "{db}")).AsObject()).Value;
        Assert.Equal("integer", (string)index["mappings"]["properties"]["n"]["type"]);
        Assert.Equal("2", (string)index["settings"]["index"]["number_of_shards"]);
        Assert.Equal(["{db}-g2"], await IndicesAsync());
        Assert.Equal(New, await FindAsync("{db}*"));
        Assert.Equal(["{'n':'3'}"], await FindAsync("{db}_three"));
        Assert.Contains("only a part", await OverwriteThroughAsync("{db}_three"));
    }

    [Theory]
    [InlineData("VALUES ('2'), ('3'), ('4'), ('many')", "The table is unchanged.\nRow 4")]
    [InlineData("SELECT CASE WHEN n = 9 THEN raise_error('broken') ELSE n END FROM VALUES (2), (9) AS v(n)", "broken")]
    public async Task A_failure_leaves_the_old_rows_and_nothing_else(string query, string expected)
    {
        await PrepareAsync();

        Assert.Contains(expected, (await Flint.RefusalAsync($"INSERT OVERWRITE t {query}")).Message);
        Assert.Equal(Old, await FindAsync());
        Assert.Equal(["{db}"], await IndicesAsync());
    }

    [Fact]
    public async Task The_reply_to_any_request_may_be_lost()
    {
        await PrepareAsync();
        var lost = new HashSet<string>();
        Proxy.Choose = request => lost.Add(request.Method + request.Target + request.Body) ? ProxyFaults.LoseReply : null;

        await Flint.SqlAsync(Overwrite);

        Assert.Equal(New, await FindAsync());
        Assert.Equal(["{db}-g1"], await IndicesAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Of_two_overwrites_at_once_one_wins_whole_and_the_other_says_so(bool exists)
    {
        await (exists ? PrepareAsync() : CreateTableAsync("n STRING"));
        var (reached, release) = (new TaskCompletionSource(), new TaskCompletionSource());
        var hold = ProxyFaults.HoldUntil(release.Task);
        Proxy.FailNext(
            (request, forward) => reached.TrySetResult() ? hold(request, forward) : null,
            when: request => request.Target.EndsWith("/_refresh", StringComparison.Ordinal));
        var slow = Flint.RefusalAsync("INSERT OVERWRITE t VALUES ('7')");
        await reached.Task;

        await Flint.SqlAsync(Overwrite);
        release.SetResult();

        Assert.Equal((ErrorKind.Conflict, "CONCURRENT_OVERWRITE"), ((await slow).Kind, (await slow).Code));
        Assert.Equal(New, await FindAsync());
        Assert.Equal(["{db}-g2"], await IndicesAsync());
    }

    [Fact]
    public async Task What_is_not_one_whole_index_is_not_overwritten()
    {
        await PrepareAsync();
        await AdminAsync("PUT", "{db}_second", "{'aliases':{'{db}_other':{}}}");
        await CreateTableAsync("n STRING", "query '?q=n:1'", name: "part");

        Assert.Contains("alias of several indices", await OverwriteThroughAsync("{db}_other"));
        Assert.Contains("only a part", await OverwriteThroughAsync("{db}_three"));
        Assert.Contains("an index for each document", await OverwriteThroughAsync("{db}-{n}"));
        Assert.Contains("the option query", (await Flint.RefusalAsync("INSERT OVERWRITE part VALUES ('2')")).Message);
        await AdminAsync("PUT", "{db}/_settings", "{'index.blocks.write':true}");
        Assert.Contains("blocked for writes", (await Flint.RefusalAsync(Overwrite)).Message);
        Assert.Equal(Old, await FindAsync());
    }

    private async Task PrepareAsync()
    {
        await AdminAsync("PUT", "{db}", """
            {'settings':{'number_of_shards':2},'mappings':{'properties':{'n':{'type':'integer'}}},
            'aliases':{'{db}_other':{},'{db}_three':{'filter':{'term':{'n':3}}}}}
            """);
        await CreateTableAsync("n STRING");
        await Flint.SqlAsync("INSERT INTO t VALUES ('1')");
    }

    private async Task<string> OverwriteThroughAsync(string resource)
    {
        await Flint.SqlAsync("DROP TABLE IF EXISTS through");
        await CreateTableAsync("n STRING", $"resource.write '{resource}'", name: "through");
        return (await Flint.RefusalAsync("INSERT OVERWRITE through VALUES ('2')")).Message;
    }
}
